/** Decodes raw records into messages, and detects the gaps between them. */
import { Codec, isBatch, isInRound, isShard, type Message, messagesIn, runIdOf } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { firstPolicyOf } from '@cellflow/simulator';
import { type Gap, type GapCause, type RawTraceRecord, type TracedMessage, type TraceEntry } from './entries.ts';

/** How far to read past the last round requested. Its final receipts and late messages arrive with later rounds. */
const LOOKAHEAD_ROUNDS = 2;
/**
 * Longer than the coordinator waits for a silent cell. After this long without messages, no further attempt is coming.
 */
const IDLE_TIMEOUT_MS = 6000;

/** Every sender numbers its messages, so a jump in the numbers reveals a gap, whatever caused it. */
class SequenceTracker {
  /** The number and round of the latest message, by sender id. */
  readonly #latestBySender = new Map<number, { count: number; round: number }>();
  /** The round at which a recorder last subscribed; null if none has in the part read. */
  subscribedAt: number | null = null;

  gapBefore({ trail, from }: Message, round: number): Gap | null {
    if (!trail) return null;
    const known = this.#latestBySender.get(trail.life);
    if (known && trail.count <= known.count) return null;
    this.#latestBySender.set(trail.life, { count: trail.count, round });
    const since = known?.round ?? this.subscribedAt;
    const missing = trail.count - (known?.count ?? 0) - 1;
    if (since === null || missing === 0) return null;
    return {
      type: 'gap',
      cause: 'missed',
      since,
      round,
      sender: isShard(from) ? null : from,
      missing: known ? missing : null,
    };
  }
}

function entriesOf(message: Message, round: number): TracedMessage[] {
  if (!isBatch(message)) return [{ type: 'message', round, message }];
  const { trail } = message;
  return message.body.map((each) => ({ type: 'message', round, message: { ...each, trail }, batch: message }));
}

/** Yields the entries of a trace, and stops shortly after round `last`. */
export async function* readEntries(
  scenario: Scenario,
  records: AsyncIterable<RawTraceRecord> | Iterable<RawTraceRecord>,
  last = Infinity,
): AsyncGenerator<TraceEntry> {
  const codec = new Codec(runIdOf(scenario), firstPolicyOf(scenario));
  const sequences = new SequenceTracker();
  /**
   * Gaps whose end is not known yet, with the round in which each began. The next message that has a round ends them.
   */
  const openGaps = new Map<GapCause, number>();
  let latestRound = 0;
  let justSubscribed = false;
  let idleSinceMs: number | null = null;

  function* closeGaps(): Generator<Gap> {
    for (const [cause, since] of openGaps)
      yield { type: 'gap', cause, since, round: latestRound, sender: null, missing: null };
    openGaps.clear();
  }

  for await (const record of records) {
    if (record.type === 'idle') {
      idleSinceMs ??= performance.now();
      if (latestRound > last || (latestRound === last && performance.now() - idleSinceMs > IDLE_TIMEOUT_MS)) break;
    } else if (record.type === 'reached') {
      latestRound = Math.max(latestRound, record.round);
    } else if (record.type === 'subscribed') {
      sequences.subscribedAt = latestRound;
      justSubscribed = true;
    } else if (record.type === 'gap') {
      if (!openGaps.has(record.cause)) openGaps.set(record.cause, latestRound);
    } else {
      const decoded = codec.decode(record.bytes);
      if (decoded.type === 'malformed') {
        yield { type: 'gap', cause: 'unreadable', since: latestRound, round: latestRound, sender: null, missing: 1 };
        continue;
      }
      const { message } = decoded;
      const inRound = messagesIn(message).some(isInRound);
      if (inRound) {
        // When a run resumes after unrecorded rounds, all senders are new, so only the round number reveals the gap.
        if (justSubscribed && message.round > latestRound + 1 && openGaps.size === 0)
          openGaps.set('unrecorded', latestRound);
        justSubscribed = false;
        latestRound = Math.max(latestRound, message.round);
        idleSinceMs = null;
        if (openGaps.size > 0) yield* closeGaps();
      }
      const gap = sequences.gapBefore(message, latestRound);
      if (gap) yield gap;
      yield* entriesOf(message, inRound ? message.round : latestRound);
      if (latestRound > last + LOOKAHEAD_ROUNDS) break;
    }
  }
  yield* closeGaps();
}
