/** Sends the kill and revive commands, with the token that they may need. */
import { signal } from '@preact/signals';
import type { CellCommand, CommandResult } from '../api.ts';
import { HttpError, server } from './client.ts';
import { player } from './player.ts';

const TOKEN_STORAGE_KEY = 'cellflow.token';

export interface Command {
  readonly cell: number;
  readonly command: CellCommand;
}

export type CommandProgress = Command &
  (
    | { readonly state: 'sent' }
    | { readonly state: 'answered'; readonly result: CommandResult }
    | { readonly state: 'failed'; readonly error: string }
    | { readonly state: 'needs token'; readonly wrong: boolean }
  );

/** The progress of the latest command. */
export const commandProgress = signal<CommandProgress | null>(null);

/** `text` is either the token itself or the whole URL that the observer printed. */
export function saveToken(text: string): void {
  const tokenInUrl = new URLSearchParams(text.split('#')[1]).get('token');
  sessionStorage.setItem(TOKEN_STORAGE_KEY, tokenInUrl ?? text.trim());
}

export async function sendCommand({ cell, command }: Command): Promise<void> {
  const token = sessionStorage.getItem(TOKEN_STORAGE_KEY) ?? '';
  commandProgress.value = { cell, command, state: 'sent' };
  try {
    const result = await server.sendCommand(cell, command, encodeURIComponent(token));
    commandProgress.value = { cell, command, state: 'answered', result };
    // The command takes effect on the live grid, so go to the latest round.
    if (player.mode.value !== 'live') player.seekToEnd();
  } catch (error) {
    commandProgress.value =
      error instanceof HttpError && error.status === 401
        ? { cell, command, state: 'needs token', wrong: token !== '' }
        : {
            cell,
            command,
            state: 'failed',
            error: error instanceof HttpError ? error.message : 'The observer did not respond.',
          };
  }
}
