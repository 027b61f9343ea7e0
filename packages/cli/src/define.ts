import type { Command } from 'commander';

export const ExitCode = { fine: 0, failed: 1, badInput: 2, jammed: 3 } as const;
export type ExitCode = (typeof ExitCode)[keyof typeof ExitCode];

/** Adds one command to the program. Its action may call `exitWith`; otherwise the exit code is 0. */
export type DefineCommand = (program: Command, exitWith: (code: ExitCode) => void) => void;

/** The end of a command's help. Each example is the arguments, and what they do. */
export function examples(...rows: readonly (readonly [string, string])[]): string {
  return `\nExamples:\n${rows.map(([line, meaning]) => `  # ${meaning}\n  cellflow ${line}`).join('\n')}`;
}
