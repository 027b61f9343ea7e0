/** The child's side of the IPC protocol. The parent's side is `Child`. */
import { InputError } from '@cellflow/scenario';
import { mapUncaughtErrors } from '../source-maps.ts';

/** A message from a child to its parent. The parent sends only two: the settings, and then perhaps a stop request. */
export type ChildMessage<Ready = unknown> =
  | { readonly type: 'ready'; readonly details: Ready }
  | { readonly type: 'notice'; readonly text: string }
  | { readonly type: 'failed'; readonly message: string; readonly isInputError: boolean };

/** Resolves once the message has been written, or has failed because the parent is gone. */
function sendToParent(message: ChildMessage): Promise<unknown> {
  return new Promise((resolve) => process.send?.(message, resolve));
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
        const isInputError = error instanceof InputError;
        await sendToParent({ type: 'failed', message: (error as Error).message, isInputError });
        if (isInputError) process.exit(2);
        // Node prints the stack to standard error, and exits with code 1.
        throw error;
      },
    );
  });
}
