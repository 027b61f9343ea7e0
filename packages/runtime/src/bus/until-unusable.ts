import { InputError } from '@cellflow/scenario';
import type { Bus } from './bus.ts';

/** Replies go to many subjects, so only the first few that are refused get a warning. */
const MAX_WARNINGS = 20;

/**
 * Rejects when a process can no longer do its job: the connection has closed for good, or the server refuses it a
 * subject that it needs. Such a process must exit, since it would otherwise look alive and do nothing. Other refused
 * subjects get a warning.
 */
export function untilUnusable(
  bus: Bus,
  warn: (text: string) => void,
  needs: (subject: string) => boolean,
): Promise<never> {
  const warned = new Set<string>();
  return new Promise((_, reject) => {
    bus.onRefusal((subject, error) => {
      if (subject === null || needs(subject)) return reject(error);
      if (warned.has(subject) || warned.size >= MAX_WARNINGS) return;
      warned.add(subject);
      warn(error.message);
    });
    void bus.closed.then((cause) => {
      const remedy = 'Check that the credential is still valid, and start again.';
      if (cause) reject(new InputError(`NATS closed the connection permanently: ${cause.message}. ${remedy}`));
    });
  });
}
