/** A cell between rounds: its state, what it shows its neighbors, and whom the next round must wake for its sake. */
import { Purpose, Random } from '@cellflow/random';
import type { Cargo } from './cargo.ts';
import type { Cell, Port } from './cell.ts';
import { keep, same } from './deep-equal.ts';
import type { CellState, Notes, Policy } from './policy.ts';
import { hasMore } from './source.ts';

export interface Standing {
  readonly state: CellState;
  /** By port. */
  readonly notes: readonly Notes[];
  /** The neighbors for which the notes changed. */
  readonly tells: readonly Port[];
  /** The neighbors that it will exchange letters with. */
  readonly asks: readonly Port[];
  /** False if its next round would change nothing, unless it hears something new. */
  readonly restless: boolean;
}

const NOBODY: readonly Port[] = [];

function stand(policy: Policy, cell: Cell, state: CellState, shown: readonly Notes[], restless: boolean): Standing {
  let tells = NOBODY;
  let asks = NOBODY;
  const notes = cell.neighbors.map((_, port) => {
    const old = shown[port];
    const next = old ? keep(old, policy.notes(cell, state, port, old)) : policy.notes(cell, state, port);
    if (next !== old) tells = [...tells, port];
    if (policy.asks(next)) asks = [...asks, port];
    return next;
  });
  return { state, notes, tells, asks, restless };
}

/** A cell that has just started or recovered, and whose first round is `round`. */
export function freshStanding(policy: Policy, cell: Cell, cargo: Cargo, round: number): Standing {
  return stand(policy, cell, { cargo, control: policy.fresh(cell, round) }, [], true);
}

/** A cell whose control variables were scrambled just before `round`. */
export function scrambledStanding(policy: Policy, cell: Cell, cargo: Cargo, round: number): Standing {
  const random = new Random(cell.rules.seed, Purpose.scramble, cell.id, round);
  return stand(policy, cell, { cargo, control: policy.scramble(cell, round, random) }, [], true);
}

/** A cell whose round led from `before` to `state`. */
export function nextStanding(policy: Policy, cell: Cell, before: Standing, state: CellState): Standing {
  const { cargo, control } = state;
  const changed = cargo !== before.state.cargo || !same(control, before.state.control);
  const busy = cargo.color !== null || cell.sources.some((_, source) => hasMore(cell, cargo, source));
  if (changed) return stand(policy, cell, state, before.notes, true);
  return { state: before.state, notes: before.notes, tells: NOBODY, asks: before.asks, restless: busy };
}
