/** Turns sightings into messages, and finds the gaps between them. */
import { policies } from '@cellflow/protocol';
import { Codec, type Message, runIdOf } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { type Gap, type GapCause, isInRound, type Sighting, type TraceEntry } from './entries.ts';

/** A round's last receipts, and its stragglers, come with the messages of the next. */
const ROUNDS_OF_GRACE = 2;
/** Longer than a round waits for a silent cell: after this much quiet, no other try of it is coming. */
const QUIET_MS = 6000;

/** Every sender numbers its messages, so a jump in the numbers is a gap, whatever caused it. */
class Tally {
  readonly #lives = new Map<number, { count: number; round: number }>();
  /** The round at which a recorder last subscribed; null if none has in the part read. */
  subscribedAt: number | null = null;

  gapBefore({ trail, from }: Message, round: number): Gap | null {
    if (!trail) return null;
    const known = this.#lives.get(trail.life);
    if (known && trail.count <= known.count) return null;
    this.#lives.set(trail.life, { count: trail.count, round });
    const since = known?.round ?? this.subscribedAt;
    const missing = trail.count - (known?.count ?? 0) - 1;
    if (since === null || missing === 0) return null;
    return { type: 'gap', cause: 'missed', since, round, sender: from, missing: known ? missing : null };
  }
}

/** The entries of a trace, up to a little past round `last`. */
export async function* readEntries(
  scenario: Scenario,
  sightings: AsyncIterable<Sighting> | Iterable<Sighting>,
  last = Infinity,
): AsyncGenerator<TraceEntry> {
  const codec = new Codec(runIdOf(scenario), policies[scenario.policy]);
  const tally = new Tally();
  /** A gap ends at the next message of a round, so it waits here, with the round it began in. */
  const unclosed = new Map<GapCause, number>();
  let latest = 0;
  let justSubscribed = false;
  let idleSinceMs: number | null = null;

  function* closeGaps(): Generator<Gap> {
    for (const [cause, since] of unclosed)
      yield { type: 'gap', cause, since, round: latest, sender: null, missing: null };
    unclosed.clear();
  }

  for await (const sighting of sightings) {
    if (sighting.type === 'idle') {
      idleSinceMs ??= performance.now();
      if (latest > last || (latest === last && performance.now() - idleSinceMs > QUIET_MS)) break;
    } else if (sighting.type === 'reached') {
      latest = Math.max(latest, sighting.round);
    } else if (sighting.type === 'subscribed') {
      [tally.subscribedAt, justSubscribed] = [latest, true];
    } else if (sighting.type === 'gap') {
      if (!unclosed.has(sighting.cause)) unclosed.set(sighting.cause, latest);
    } else {
      const decoded = codec.decode(sighting.bytes);
      if (decoded.type === 'malformed') {
        yield { type: 'gap', cause: 'unreadable', since: latest, round: latest, sender: null, missing: 1 };
        continue;
      }
      const { message } = decoded;
      const inRound = isInRound(message);
      if (inRound) {
        // A run resumed after a stretch without a recorder has only new senders, whose numbers show no jump.
        if (justSubscribed && message.round > latest + 1 && unclosed.size === 0) unclosed.set('unrecorded', latest);
        justSubscribed = false;
        latest = Math.max(latest, message.round);
        idleSinceMs = null;
        if (unclosed.size > 0) yield* closeGaps();
      }
      const gap = tally.gapBefore(message, latest);
      if (gap) yield gap;
      yield { type: 'message', round: inRound ? message.round : latest, message };
      if (latest > last + ROUNDS_OF_GRACE) break;
    }
  }
  yield* closeGaps();
}
