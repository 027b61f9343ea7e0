/** A cell between rounds: its state, what it shows its neighbors, and whom the next round must wake for its sake. */
import { Purpose, Random } from '@cellflow/random';
import type { Cargo } from './cargo.ts';
import type { Cell, Port } from './cell.ts';
import { deepEqual, reuseIfEqual } from './deep-equal.ts';
import type { CellState, Notes, Policy } from './policy.ts';
import { hasMore } from './source.ts';

export interface CellRuntimeState {
  readonly state: CellState;
  /** By port. */
  readonly notes: readonly Notes[];
  /** The neighbors for which the notes changed. */
  readonly updatesFor: readonly Port[];
  /** The neighbors that it will exchange letters with. */
  readonly requestsTo: readonly Port[];
  /** False if its next round would change nothing, unless it hears something new. */
  readonly active: boolean;
}

const NOBODY: readonly Port[] = [];

function stand(
  policy: Policy,
  cell: Cell,
  state: CellState,
  published: readonly Notes[],
  restless: boolean,
): CellRuntimeState {
  let tells = NOBODY;
  let asks = NOBODY;
  const notes = cell.neighbors.map((_, port) => {
    const old = published[port];
    const next = old ? reuseIfEqual(old, policy.notes(cell, state, port, old)) : policy.notes(cell, state, port);
    if (next !== old) tells = [...tells, port];
    if (policy.hasRequest(next)) asks = [...asks, port];
    return next;
  });
  return { state, notes, updatesFor: tells, requestsTo: asks, active: restless };
}

/** A cell that has just started or recovered, and whose first round is `round`. */
export function initialState(policy: Policy, cell: Cell, cargo: Cargo, round: number): CellRuntimeState {
  return stand(policy, cell, { cargo, control: policy.fresh(cell, round) }, [], true);
}

/** A cell whose control variables were scrambled just before `round`. */
export function scrambledState(policy: Policy, cell: Cell, cargo: Cargo, round: number): CellRuntimeState {
  const random = new Random(cell.config.seed, Purpose.scramble, cell.id, round);
  return stand(policy, cell, { cargo, control: policy.scramble(cell, round, random) }, [], true);
}

/** A cell whose round led from `before` to `state`. */
export function advanceState(policy: Policy, cell: Cell, before: CellRuntimeState, state: CellState): CellRuntimeState {
  const { cargo, control } = state;
  const changed = cargo !== before.state.cargo || !deepEqual(control, before.state.control);
  const busy = cargo.color !== null || cell.sources.some((_, source) => hasMore(cell, cargo, source));
  if (changed) return stand(policy, cell, state, before.notes, true);
  return { state: before.state, notes: before.notes, updatesFor: NOBODY, requestsTo: before.requestsTo, active: busy };
}
