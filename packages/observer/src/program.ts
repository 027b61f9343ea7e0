/** The observer as a child of `up`. It is sent its settings, and stops when its parent lets go or dies. */
import { InputError } from '@cellflow/scenario';
import { Observer, type ObserverSettings } from './observer.ts';
import type { ChildReport } from './supervisor.ts';

function report(message: ChildReport): void {
  if (process.connected) process.send?.(message, () => undefined);
}

process.once('message', (settings: ObserverSettings) => {
  const say = (text: string): void => report({ type: 'notice', text });
  const observer = new Observer(settings, { info: say, warn: say });
  process.once('disconnect', () => observer.stop());
  observer
    .run(() => report({ type: 'ready', listening: observer.listening }))
    .then(
      // Requests to a server that has gone would otherwise be waited out.
      () => process.exit(0),
      (error: unknown) => {
        const failure = { type: 'failed', text: (error as Error).message, badInput: error instanceof InputError };
        if (process.connected) process.send?.(failure, () => process.exit(1));
        else process.exit(1);
      },
    );
});
