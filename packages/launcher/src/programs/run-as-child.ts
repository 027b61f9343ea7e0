/** The child's side of the IPC protocol. The parent's side is `Child`. */
import { writeSync } from 'node:fs';
import { inspect } from 'node:util';
import { InputError } from '@cellflow/scenario';
import { mapUncaughtErrors } from '../source-maps.ts';

/** A message from a child to its parent. The parent sends only two: the settings, and then perhaps a stop request. */
export type ChildMessage<Ready = unknown> =
  | { readonly type: 'ready'; readonly details: Ready }
  | { readonly type: 'notice'; readonly text: string }
  | { readonly type: 'failed'; readonly message: string; readonly isInputError: boolean };

/** The exit code of a program that failed by its own error. It is not 1, which a killed process has on Windows. */
export const FAILED_EXIT_CODE = 70;

/** Resolves once the message has been written, or has failed because the parent is gone. */
function sendToParent(message: ChildMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
}

function reportFailure(error: unknown): Promise<unknown> {
  const message = error instanceof Error ? error.message : String(error);
  return sendToParent({ type: 'failed', message, isInputError: error instanceof InputError });
}

/** Exits at once, since the program's state may be corrupt. The exit code marks the failure even if the report is lost. */
function crash(error: unknown): never {
  void reportFailure(error);
  try {
    writeSync(2, `${inspect(error)}\n`);
  } catch {
    // The log's disk is full.
  }
  process.exit(FAILED_EXIT_CODE);
}

/**
 * Runs `main` as the body of a child process, and exits when it ends. The settings arrive over the IPC channel, which
 * keeps credentials out of the arguments and the environment.
 *
 * `onStop` must make the process exit. It is called when the parent requests a stop, and when the channel closes, which
 * happens however the parent dies. It may be called more than once.
 */
export function runAsChild(
  main: (settings: never, ready: (details: unknown) => void, notify: (text: string) => void) => Promise<void>,
  onStop: () => void = () => process.exit(0),
): void {
  mapUncaughtErrors();
  process.on('uncaughtException', crash);
  if (!process.connected) process.exit(0);
  process.once('disconnect', onStop);
  process.once('message', (settings) => {
    process.once('message', onStop);
    void main(
      settings as never,
      (details) => void sendToParent({ type: 'ready', details }),
      (text) => void sendToParent({ type: 'notice', text }),
    ).then(
      // Exit explicitly, since open connections and pending requests would keep the process alive.
      () => process.exit(0),
      async (error: unknown) => {
        await reportFailure(error);
        if (error instanceof InputError) process.exit(FAILED_EXIT_CODE);
        // `crash` logs the stack, after its positions have been mapped to the source.
        throw error;
      },
    );
  });
}
