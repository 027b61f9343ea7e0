/** The life of a process that a launcher started. */
import { InputError } from '@cellflow/scenario';

/** What a child tells its launcher. */
export type ChildMessage<Ready = unknown> =
  { readonly type: 'ready'; readonly details: Ready } | { readonly type: 'refused'; readonly message: string };

/**
 * Runs a child's program. Its settings come over the IPC channel, which keeps credentials out of the arguments and the
 * environment. The channel closes when the launcher dies, however it dies, and the child then ends too.
 */
export function runAsChild(
  program: (settings: never, ready: (details: unknown) => void) => Promise<void>,
  onOrphaned: () => void = () => process.exit(0),
): void {
  const tell = (news: ChildMessage, then?: () => void): void => void process.send?.(news, () => then?.());
  if (!process.connected) process.exit(0);
  process.once('disconnect', onOrphaned);
  process.once('message', (settings) => {
    program(settings as never, (details) => tell({ type: 'ready', details })).then(
      () => process.exit(0),
      (error: unknown) => {
        if (!(error instanceof InputError)) throw error;
        tell({ type: 'refused', message: error.message }, () => process.exit(2));
      },
    );
  });
}
