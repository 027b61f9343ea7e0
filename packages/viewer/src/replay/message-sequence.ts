import type { CellId } from '@cellflow/geometry';
import { type AttemptId, attemptIdOf, compareAttempts } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { hasRecording, isInRound, MessageFormatter, readEntries, readRecording, wantedBy } from '@cellflow/trace';
import type { Arrow, Conversation } from '../api.ts';
import { createYielder } from './yielder.ts';

/** How many rounds before and after the chosen one are shown. */
const REACH = 1;
/** A round that is tried again and again must not flood the page. */
const MAX_ARROWS = 1000;

/** The recorded messages to and from a cell around a round, by try. */
export async function conversationOf(
  scenario: Scenario,
  run: string | null,
  cell: CellId,
  round: number,
): Promise<Conversation> {
  if (run === null || !hasRecording(run)) return { cell, round, recorded: false, tries: [], gaps: [] };
  const rounds = { first: Math.max(0, round - REACH), last: round + REACH };
  const wanted = wantedBy({ rounds, nodes: [cell], kinds: [], entities: [] }, scenario);
  const formatter = new MessageFormatter(scenario);
  const yieldIfDue = createYielder();
  /** Every try of these rounds, with or without the cell. */
  const tries: (AttemptId & { readonly arrows: Arrow[] })[] = [];
  const gaps = new Set<string>();
  let arrowCount = 0;

  for await (const entry of readEntries(scenario, readRecording(run, rounds.first), rounds.last)) {
    await yieldIfDue();
    if (entry.type === 'gap') {
      if (wanted(entry)) gaps.add(formatter.gap(entry));
      continue;
    }
    if (entry.round < rounds.first || entry.round > rounds.last) continue;
    const { message } = entry;
    const attemptId = isInRound(message) ? message : (tries.at(-1) ?? { epoch: 0, round: entry.round, attempt: 0 });
    let found = tries.findLast((other) => compareAttempts(other, attemptId) === 0);
    if (!found) tries.push((found = { ...attemptIdOf(attemptId), arrows: [] }));
    if (!wanted(entry)) continue;
    if (++arrowCount > MAX_ARROWS) {
      gaps.add(`only the first ${MAX_ARROWS} messages are shown; \`cellflow trace\` has them all`);
      break;
    }
    const { kind, from, to } = message;
    found.arrows.push({ kind, from, to, text: formatter.message(message), body: formatter.body(message) });
  }

  tries.sort(compareAttempts);
  const shown = tries.map(({ round, attempt, arrows }, index) => {
    return { round, attempt, abandoned: tries[index + 1]?.round === round, arrows };
  });
  return { cell, round, recorded: true, tries: shown, gaps: [...gaps] };
}
