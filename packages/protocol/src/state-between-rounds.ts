/** What is kept for a cell between rounds: its state, its published notes, and which cells must run next round. */
import { Purpose, Random } from '@cellflow/random';
import { type Cargo, withEntities } from './cargo.ts';
import type { Cell, Port } from './cell.ts';
import { deepEqual, reuseIfEqual } from './deep-equal.ts';
import type { CellState, Notes, Policy } from './policy.ts';
import { NO_PORTS, withPort } from './port-lists.ts';
import { hasWork } from './source.ts';

export interface CellRuntimeState {
  readonly state: CellState;
  /** The notes that the cell publishes, by port. */
  readonly notes: readonly Notes[];
  /** The notes that it published before the latest round. Empty if it has just been started or changed by an event. */
  readonly earlierNotes: readonly Notes[];
  /** The neighbors whose notes from this cell have changed. */
  readonly updatesFor: readonly Port[];
  /** The neighbors that the cell has a request for, and will exchange step messages with in the next round. */
  readonly requestsTo: readonly Port[];
  /** False if the cell may sleep: its next round would change nothing without new input from a neighbor. */
  readonly active: boolean;
  /** The round in which the cell must run even if it sleeps until then, if there is one. */
  readonly wakeAt: number | undefined;
}

/** The runtime state of a cell whose state has changed. Its new notes are compared with those already `published`. */
function withNewState(policy: Policy, cell: Cell, state: CellState, published: readonly Notes[]): CellRuntimeState {
  let updatesFor = NO_PORTS;
  let requestsTo = NO_PORTS;
  let notes = published;
  for (let port = 0; port < cell.neighbors.length; port++) {
    const old = published[port];
    const next = old ? reuseIfEqual(old, policy.notes(cell, state, port, old)) : policy.notes(cell, state, port);
    if (next !== old) {
      notes = notes.toSpliced(port, 1, next);
      updatesFor = withPort(updatesFor, port);
    }
    if (policy.hasRequest(next)) requestsTo = withPort(requestsTo, port);
  }
  const wakeAt = policy.wakeAt?.(state.control);
  return { state, notes, earlierNotes: published, updatesFor, requestsTo, active: true, wakeAt };
}

/** The runtime state of a cell whose first round is `round`. */
export function initialState(policy: Policy, cell: Cell, cargo: Cargo, round: number): CellRuntimeState {
  return withNewState(policy, cell, { cargo, control: policy.initialControl(cell, round) }, []);
}

/** Rebuilds a runtime state that was saved without its notes. Omit `earlierNotes` if the cell had no updates to send. */
export function restoredState(
  policy: Policy,
  cell: Cell,
  state: CellState,
  earlierNotes?: readonly Notes[],
): CellRuntimeState {
  const restored = withNewState(policy, cell, state, earlierNotes ?? []);
  return earlierNotes ? restored : { ...restored, earlierNotes: restored.notes, updatesFor: NO_PORTS };
}

/** The events that change one cell just before a round. Closing and opening are in the `Cell` itself. */
export interface CellEvents {
  /** The cell has just started or recovered, or the policy has been switched. */
  readonly restart: boolean;
  readonly scramble: boolean;
  readonly clear: boolean;
}

/**
 * The runtime state with which a cell begins `round`, after events have changed it. All its notes are built anew, so
 * they must be sent in a full sync. `control` is not read on a restart.
 */
export function stateAfterEvents(
  policy: Policy,
  cell: Cell,
  { cargo, control }: CellState,
  { restart, scramble, clear }: CellEvents,
  round: number,
): CellRuntimeState {
  if (scramble) control = policy.scramble(cell, round, new Random(cell.config.seed, Purpose.scramble, cell.id, round));
  else if (restart) control = policy.initialControl(cell, round);
  return withNewState(policy, cell, { cargo: clear ? withEntities(cargo, null, []) : cargo, control }, []);
}

/** The runtime state after a round that started from `before` and produced `state`. */
export function advanceState(policy: Policy, cell: Cell, before: CellRuntimeState, state: CellState): CellRuntimeState {
  const { cargo, control } = state;
  const changed = cargo !== before.state.cargo || !deepEqual(control, before.state.control);
  if (changed) return withNewState(policy, cell, state, before.notes);
  return {
    state: before.state,
    notes: before.notes,
    earlierNotes: before.notes,
    updatesFor: NO_PORTS,
    requestsTo: before.requestsTo,
    active: hasWork(cell, cargo),
    wakeAt: before.wakeAt,
  };
}
