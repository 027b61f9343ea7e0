import { InputError } from '@cellflow/scenario';
import type { Log } from '../log.ts';
import type { Bus } from './bus.ts';

/** Replies go to many subjects, so the log names only the first few that are refused. */
const MAX_WARNINGS = 20;

/**
 * Rejects when a process can no longer do its job: the connection has closed for good, or the server refuses it a
 * subject that it needs. Such a process must exit, since it would otherwise look alive and do nothing. Other refused
 * subjects are logged.
 */
export function untilUnusable(bus: Bus, log: Log, needs: (subject: string) => boolean): Promise<never> {
  const warned = new Set<string>();
  return new Promise((_, reject) => {
    bus.onRefusal((subject, error) => {
      if (needs(subject)) return reject(error);
      if (warned.has(subject) || warned.size >= MAX_WARNINGS) return;
      warned.add(subject);
      log.warn(error.message);
    });
    void bus.closed.then((cause) => cause && reject(new ConnectionClosedError(cause)));
  });
}

export class ConnectionClosedError extends InputError {
  constructor(cause: Error) {
    super(
      `NATS closed the connection permanently: ${cause.message}. Check that the credential is still valid, and start again.`,
    );
  }
}
