import type { CellId } from '@cellflow/geometry';
import { type Context, nameOf, resolveCells } from './context.ts';
import { type Place, within } from './problems.ts';
import type { ScheduledFault } from './scenario.ts';
import type { Draft } from './schema.ts';

type Change = 'fail' | 'recover';

/** One fault for each round named, by rising round, with its cells by rising id. */
export function resolveFaults(faults: Draft['faults'], place: Place, context: Context): ScheduledFault[] {
  const rounds = new Map<number, Map<CellId, Change>>();
  faults.forEach((fault, index) => {
    const changes = rounds.get(fault.round) ?? new Map<CellId, Change>();
    rounds.set(fault.round, changes);
    for (const change of ['fail', 'recover'] as const) {
      for (const [id, here] of resolveCells(fault[change], within(place, index, change), context)) {
        if ((changes.get(id) ?? change) !== change) {
          context.problems.add(
            here,
            `cell ${nameOf(context, id)} both fails and recovers in round ${fault.round}. Move one to a later round.`,
          );
        }
        changes.set(id, change);
      }
    }
  });

  return [...rounds]
    .sort(([a], [b]) => a - b)
    .map(([round, changes]) => {
      const ids = [...changes.keys()].sort((a, b) => a - b);
      const those = (change: Change): CellId[] => ids.filter((id) => changes.get(id) === change);
      return { round, fail: those('fail'), recover: those('recover') };
    });
}
