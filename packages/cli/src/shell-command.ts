import type { RemedyAction } from '@cellflow/diagnosis';

function shellQuote(word: string): string {
  // cmd.exe knows only double quotes, which a file's name cannot contain. PowerShell splits a bare word at commas.
  if (process.platform === 'win32') return /^[\w+:./\\-]+$/.test(word) ? word : `"${word}"`;
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** A `cellflow` command line that the user can paste. */
export function shellCommand(words: readonly string[]): string {
  return ['cellflow', ...words].map(shellQuote).join(' ');
}

/** The command that carries out a remedy's action. `run` holds the words that name the run. */
export function remedyCommand({ action, arguments: words }: RemedyAction, run: readonly string[]): string {
  return shellCommand(action === 'revive' ? ['revive', ...run, ...words] : ['control', ...run, action, ...words]);
}
