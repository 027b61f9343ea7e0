/** Resolves what a scenario plans for given rounds: its `faults` and its `schedule`. */
import type { CellId } from '@cellflow/geometry';
import { type InputLocation, within } from './problems.ts';
import { nameOf, resolveCells, type ResolveContext } from './resolve-cells.ts';
import type { Actions, ScheduledFault } from './scenario.ts';
import type { PolicyName } from './scenario-policy.ts';
import type { CellReference, Draft } from './schema.ts';

type Entry<Key extends string> = { readonly round: number } & Readonly<Record<Key, readonly CellReference[]>>;

/**
 * Resolves the lists of cells under `keys`, and merges the entries of the same round. A cell may be under only one of the
 * keys in a round. Rounds and cell ids are in ascending order.
 */
function mergeByRound<Key extends string>(
  entries: readonly Entry<Key>[],
  keys: readonly Key[],
  location: InputLocation,
  context: ResolveContext,
): Map<number, Record<Key, CellId[]>> {
  const rounds = new Map<number, Map<CellId, Key>>();
  entries.forEach((entry, index) => {
    const keyOfCell = rounds.get(entry.round) ?? new Map<CellId, Key>();
    rounds.set(entry.round, keyOfCell);
    for (const key of keys) {
      for (const [id, here] of resolveCells(entry[key], within(location, index, key), context)) {
        if ((keyOfCell.get(id) ?? key) !== key) {
          context.problems.add(
            here,
            `cell ${nameOf(context, id)} both ${keys.join('s and ')}s in round ${entry.round}. Move one to a later round.`,
          );
        }
        keyOfCell.set(id, key);
      }
    }
  });

  return new Map(
    [...rounds]
      .sort(([a], [b]) => a - b)
      .map(([round, keyOfCell]) => {
        const ids = [...keyOfCell.keys()].sort((a, b) => a - b);
        const lists = keys.map((key) => [key, ids.filter((id) => keyOfCell.get(id) === key)]);
        return [round, Object.fromEntries(lists) as Record<Key, CellId[]>];
      }),
  );
}

export function resolveFaults(
  faults: Draft['faults'],
  location: InputLocation,
  context: ResolveContext,
): ScheduledFault[] {
  const merged = mergeByRound(faults, ['fail', 'recover'], location, context);
  return Array.from(merged, ([round, cells]) => ({ round, ...cells }));
}

export function resolveSchedule(
  schedule: Draft['schedule'],
  location: InputLocation,
  context: ResolveContext,
): Map<number, Actions> {
  const policies = new Map<number, PolicyName>();
  schedule.forEach(({ round, policy, close, open, clear }, index) => {
    if (policy === undefined) {
      if (close.length + open.length + clear.length > 0) return;
      context.problems.add(within(location, index), 'this entry does nothing. Give it policy, close, open or clear.');
    } else if ((policies.get(round) ?? policy) === policy) {
      policies.set(round, policy);
    } else {
      context.problems.add(within(location, index, 'policy'), `round ${round} has two policies. Keep one.`);
    }
  });
  const clearings = mergeByRound(schedule, ['clear'], location, context);
  return new Map(
    Array.from(mergeByRound(schedule, ['close', 'open'], location, context), ([round, cells]) => {
      const policy = policies.get(round);
      return [round, { ...(policy && { policy }), ...cells, ...clearings.get(round) }];
    }),
  );
}
