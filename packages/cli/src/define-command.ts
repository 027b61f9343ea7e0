import type { Command } from 'commander';

export const ExitCode = { ok: 0, failed: 1, badInput: 2, jammed: 3 } as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** Adds one command to the program. The exit code is 0 unless the command's action calls `exitWith`. */
export type DefineCommand = (program: Command, exitWith: (code: ExitCode) => void) => void;

/** Formats the examples at the end of a command's help. Each row is a command line and its description. */
export function examples(...rows: readonly (readonly [string, string])[]): string {
  return `\nExamples:\n${rows.map(([line, meaning]) => `  # ${meaning}\n  cellflow ${line}`).join('\n')}`;
}
