import type { CellId } from '@cellflow/geometry';
import { type InputLocation, within } from './problems.ts';
import { nameOf, resolveCells, type ResolveContext } from './resolve-cells.ts';
import type { ScheduledFault } from './scenario.ts';
import type { Draft } from './schema.ts';

type Change = 'fail' | 'recover';

/** Resolves the scheduled faults and merges those of the same round. Rounds and cell ids are in ascending order. */
export function resolveFaults(
  faults: Draft['faults'],
  location: InputLocation,
  context: ResolveContext,
): ScheduledFault[] {
  const rounds = new Map<number, Map<CellId, Change>>();
  faults.forEach((fault, index) => {
    const changes = rounds.get(fault.round) ?? new Map<CellId, Change>();
    rounds.set(fault.round, changes);
    for (const change of ['fail', 'recover'] as const) {
      for (const [id, here] of resolveCells(fault[change], within(location, index, change), context)) {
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
      const cellsThat = (change: Change): CellId[] => ids.filter((id) => changes.get(id) === change);
      return { round, fail: cellsThat('fail'), recover: cellsThat('recover') };
    });
}
