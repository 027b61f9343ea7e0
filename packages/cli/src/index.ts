import { readFileSync } from 'node:fs';
import { AssertionError } from '@cellflow/base';
import { installedPath } from '@cellflow/installation';
import { mapUncaughtErrors, withSourcePositions } from '@cellflow/launcher';
import { InputError, printable } from '@cellflow/scenario';
import { Command, CommanderError } from 'commander';
import { cell } from './commands/cell.ts';
import { chaos } from './commands/chaos.ts';
import { check } from './commands/check.ts';
import { compare } from './commands/compare.ts';
import { compose } from './commands/compose.ts';
import { control } from './commands/control.ts';
import { coordinator } from './commands/coordinator.ts';
import { deliveries } from './commands/deliveries.ts';
import { exportCommand } from './commands/export.ts';
import { feed } from './commands/feed.ts';
import { frames } from './commands/frames.ts';
import { kill, revive } from './commands/kill.ts';
import { observer } from './commands/observer.ts';
import { permissions } from './commands/permissions.ts';
import { playground } from './commands/playground.ts';
import { sim } from './commands/sim.ts';
import { status } from './commands/status.ts';
import { sweep } from './commands/sweep.ts';
import { trace } from './commands/trace.ts';
import { up } from './commands/up.ts';
import { validate } from './commands/validate.ts';
import { verify } from './commands/verify.ts';
import { view } from './commands/view.ts';
import { type DefineCommand, ExitCode } from './define-command.ts';

const COMMANDS: readonly DefineCommand[] = [
  up,
  sim,
  chaos,
  check,
  frames,
  trace,
  view,
  exportCommand,
  playground,
  validate,
  compose,
  verify,
  compare,
  sweep,
  status,
  control,
  kill,
  revive,
  feed,
  deliveries,
  coordinator,
  cell,
  observer,
  permissions,
];

/** Prints the error, with a stack trace only if it looks like a bug, and returns the exit code for it. */
function reportError(error: unknown): ExitCode {
  // Commander has already printed its own message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? ExitCode.ok : ExitCode.badInput;
  const isBug = error instanceof TypeError || error instanceof RangeError || error instanceof AssertionError;
  const text = error instanceof Error ? ((isBug ? error.stack : null) ?? error.message) : String(error);
  console.error(withSourcePositions(text).split('\n').map(printable).join('\n'));
  return error instanceof InputError ? ExitCode.badInput : ExitCode.failed;
}

export function createProgram(exitWith: (code: ExitCode) => void): Command {
  const { version } = JSON.parse(readFileSync(installedPath('package.json'), 'utf8')) as { version: string };
  const program = new Command('cellflow')
    .description('Fault-tolerant traffic control, with one process for each cell of the floor.')
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for the options and some examples.')
    .addHelpText('after', '\nExit codes: 0 success, 1 a check or the run failed, 2 bad input, 3 jammed after a drain.');

  for (const define of COMMANDS) define(program, exitWith);
  return program;
}

/** Runs one command line, and returns its exit code. */
export async function main(argv: readonly string[]): Promise<ExitCode> {
  mapUncaughtErrors();
  let exitCode: ExitCode = ExitCode.ok;
  const program = createProgram((code) => (exitCode = code));
  // It is not a failure if the reader closes the pipe early, as `head` does, or if the terminal goes away.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code !== 'EPIPE' && error.code !== 'EIO') throw error;
    });
  }
  try {
    await program.parseAsync(argv, { from: 'user' });
    return exitCode;
  } catch (error) {
    return reportError(error);
  }
}
