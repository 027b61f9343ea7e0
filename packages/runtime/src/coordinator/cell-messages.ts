/** What the coordinator does with the messages that cells send it. */
import { messagesIn } from '../wire/batch.ts';
import type { Decoded } from '../wire/codec.ts';
import { isKind, type Message } from '../wire/messages.ts';
import { nodeOf } from '../wire/shard-id.ts';
import type { CoordinatorContext } from './context.ts';
import type { Counters } from './counters.ts';
import type { Phase } from './phase.ts';

/** Records a `hello` or a report. Returns false if the message must be dropped. */
export function recordMessage(
  context: CoordinatorContext,
  phase: Phase,
  counters: Counters,
  message: Message,
): boolean {
  const { gracePeriod, pendingMembership, journalState, nowMs } = context;
  const { from } = message;
  if (from < 0 || from >= journalState.gridState.scenario.floor.cells.length) return false;
  if (isKind(message, 'hello')) {
    const node = nodeOf(from, message.body.incarnation);
    gracePeriod.processSeen(node, nowMs);
    if (phase.name === 'discovering') phase.discovery.helloReceived(node);
    pendingMembership.requestJoin(from, message.body.incarnation, nowMs);
    return true;
  }
  if (phase.name !== 'attempting' || !isKind(message, 'report')) return false;
  if (!phase.attempt.addReport(message, from, message.body)) return false;
  counters.countDropsAtCell(from, message.body);
  const node = nodeOf(from, message.body.incarnation);
  gracePeriod.processSeen(node, nowMs);
  phase.watchdog.reportReceived(node);
  return true;
}

/** One rejection is enough, because it stops the whole process. */
export function rejectIncompatible(
  context: CoordinatorContext,
  { message, mismatch }: Decoded & { type: 'incompatible' },
): void {
  const [first] = messagesIn(message);
  if (first && isKind(first, 'hello')) context.reject([[first.from, first.body.incarnation]], mismatch);
}
