import type { CellId } from '@cellflow/geometry';
import { type AttemptId, attemptIdOf, compareAttempts } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { hasRecording, isInRound, MessageFormatter, predicateFor, readEntries, readRecording } from '@cellflow/trace';
import type { Arrow, MessageSequence } from '../api.ts';
import { createYielder } from './yielder.ts';

/** How many rounds before and after the chosen one are shown. */
const CONTEXT_ROUNDS = 1;
/** Limits the response when a round has had very many attempts. */
const MAX_ARROWS = 1000;

/** Reads the recorded messages to and from a cell in the rounds around `round`, grouped by attempt. */
export async function readMessageSequence(
  scenario: Scenario,
  runPath: string | null,
  cell: CellId,
  round: number,
): Promise<MessageSequence> {
  if (runPath === null || !hasRecording(runPath)) return { cell, round, recorded: false, tries: [], gaps: [] };
  const rounds = { first: Math.max(0, round - CONTEXT_ROUNDS), last: round + CONTEXT_ROUNDS };
  const isWanted = predicateFor({ rounds, nodes: [cell], kinds: [], entities: [] }, scenario);
  const formatter = new MessageFormatter(scenario);
  const yieldIfDue = createYielder();
  // Includes the attempts in which the cell took no part, because they show which other attempts were abandoned.
  const attempts: (AttemptId & { readonly arrows: Arrow[] })[] = [];
  const gaps = new Set<string>();
  let arrowCount = 0;

  for await (const entry of readEntries(scenario, readRecording(runPath, rounds.first), rounds.last)) {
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
  return { cell, round, recorded: true, tries: shown, gaps: [...gaps] };
}
