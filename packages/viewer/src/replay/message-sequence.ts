import type { CellId } from '@cellflow/geometry';
import { type AttemptId, attemptIdOf, compareAttempts, createMessage, isInRound, policyLabel } from '@cellflow/runtime';
import { MessageFormatter, predicateFor, type RoundRange, type TraceEntry } from '@cellflow/trace';
import type { Arrow, MessageSequence } from '../api.ts';
import { replayMessages, type Rounds } from './rounds.ts';
import { createYielder } from './yielder.ts';

/** How many rounds before and after the chosen one are shown. */
const CONTEXT_ROUNDS = 1;
/** Limits the response when a round has had very many attempts. */
const MAX_ARROWS = 1000;

/** Reads the entries of some rounds, and maybe of others around them. Null if the run has no recorded messages. */
export type RecordedMessages = (rounds: RoundRange) => AsyncIterable<TraceEntry> | null;

async function* replayedEntries(timeline: Rounds, { first, last }: RoundRange): AsyncGenerator<TraceEntry> {
  for (let round = Math.max(1, first); round <= Math.min(last, timeline.round); round++) {
    const messages = await replayMessages(timeline, round);
    const policy = policyLabel((await timeline.seek(round)).gridState.policy);
    const attemptId = { epoch: 1, round, attempt: 1 };
    for (const { kind, from, to, body } of messages)
      yield { type: 'message', round, message: createMessage(attemptId, kind, from, to, body, policy) };
  }
}

/**
 * The messages to and from a cell in the rounds around `round`, grouped by attempt. If the run has no recording at all,
 * they are those of the replay. A recording's gaps are never filled in.
 */
export async function messageSequenceOf(
  timeline: Rounds,
  recordedMessages: RecordedMessages | undefined,
  cell: CellId,
  round: number,
): Promise<MessageSequence> {
  const { scenario } = timeline;
  const rounds = { first: Math.max(timeline.first, round - CONTEXT_ROUNDS), last: round + CONTEXT_ROUNDS };
  const recorded = recordedMessages?.(rounds) ?? null;
  const isWanted = predicateFor({ rounds, nodes: [cell], kinds: [], entities: [] }, scenario);
  const formatter = new MessageFormatter(scenario);
  const yieldIfDue = createYielder();
  // Includes the attempts in which the cell took no part, because they show which other attempts were abandoned.
  const attempts: (AttemptId & { readonly arrows: Arrow[] })[] = [];
  const gaps = new Set<string>();
  let arrowCount = 0;

  for await (const entry of recorded ?? replayedEntries(timeline, rounds)) {
    await yieldIfDue();
    if (entry.type === 'gap') {
      if (isWanted(entry)) gaps.add(formatter.gap(entry));
      continue;
    }
    if (entry.round < rounds.first || entry.round > rounds.last) continue;
    const { message } = entry;
    // A `hello` or a `dismiss` belongs to no round, so it is listed under the latest attempt.
    const attemptId = isInRound(message) ? message : (attempts.at(-1) ?? { epoch: 0, round: entry.round, attempt: 0 });
    let found = attempts.findLast((other) => compareAttempts(other, attemptId) === 0);
    if (!found) {
      found = { ...attemptIdOf(attemptId), arrows: [] };
      attempts.push(found);
    }
    if (!isWanted(entry)) continue;
    if (++arrowCount > MAX_ARROWS) {
      gaps.add(`only the first ${MAX_ARROWS} messages are shown; \`cellflow trace\` has them all`);
      break;
    }
    const { kind, from, to } = message;
    const policy = formatter.policyName(message);
    found.arrows.push({ kind, policy, from, to, text: formatter.message(message), body: formatter.body(message) });
  }

  attempts.sort(compareAttempts);
  const shown = attempts.map(({ round, attempt, arrows }, index) => {
    return { round, attempt, abandoned: attempts[index + 1]?.round === round, arrows };
  });
  return { cell, round, recorded: recorded !== null, tries: shown, gaps: [...gaps] };
}
