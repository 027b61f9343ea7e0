import type { CellId } from '@cellflow/geometry';
import { compareStamps, type Stamp, stampOf } from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import { hasRecording, isInRound, readEntries, readRecording, wantedBy, Wording } from '@cellflow/trace';
import type { Arrow, Conversation } from '../api.ts';
import { breather } from './yielder.ts';

/** How many rounds before and after the chosen one are shown. */
const REACH = 1;
/** A round that is tried again and again must not flood the page. */
const MOST_ARROWS = 1000;

/** The recorded messages to and from a cell around a round, by try. */
export async function conversationOf(
  scenario: Scenario,
  run: string | null,
  cell: CellId,
  round: number,
): Promise<Conversation> {
  if (run === null || !hasRecording(run)) return { cell, round, recorded: false, tries: [], gaps: [] };
  const rounds = { first: Math.max(0, round - REACH), last: round + REACH };
  const wanted = wantedBy({ rounds, parties: [cell], kinds: [], entities: [] }, scenario);
  const wording = new Wording(scenario);
  const breathe = breather();
  /** Every try of these rounds, with or without the cell. */
  const tries: (Stamp & { readonly arrows: Arrow[] })[] = [];
  const gaps = new Set<string>();
  let arrowCount = 0;

  for await (const entry of readEntries(scenario, readRecording(run, rounds.first), rounds.last)) {
    await breathe();
    if (entry.type === 'gap') {
      if (wanted(entry)) gaps.add(wording.gap(entry));
      continue;
    }
    if (entry.round < rounds.first || entry.round > rounds.last) continue;
    const { message } = entry;
    const stamp = isInRound(message) ? message : (tries.at(-1) ?? { epoch: 0, round: entry.round, attempt: 0 });
    let found = tries.findLast((other) => compareStamps(other, stamp) === 0);
    if (!found) tries.push((found = { ...stampOf(stamp), arrows: [] }));
    if (!wanted(entry)) continue;
    if (++arrowCount > MOST_ARROWS) {
      gaps.add(`only the first ${MOST_ARROWS} messages are shown; \`cellflow trace\` has them all`);
      break;
    }
    const { kind, from, to } = message;
    found.arrows.push({ kind, from, to, text: wording.message(message), body: wording.body(message) });
  }

  tries.sort(compareStamps);
  const shown = tries.map(({ round, attempt, arrows }, index) => {
    return { round, attempt, abandoned: tries[index + 1]?.round === round, arrows };
  });
  return { cell, round, recorded: true, tries: shown, gaps: [...gaps] };
}
