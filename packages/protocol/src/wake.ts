/** The rule for which cells a round runs. The others sleep, since running them would change nothing. */
import { at } from '@cellflow/base';
import type { CellId, Floor } from '@cellflow/geometry';
import type { Cell, Port } from './cell.ts';
import type { CellRuntimeState } from './state-between-rounds.ts';

/** What a cell's round implies for the next one. */
export interface Activity {
  /** The cell's state may change even without input from a neighbor. */
  readonly active: boolean;
  /** The neighbors whose notes from this cell have changed. */
  readonly updatesFor: readonly CellId[];
  /** The neighbors that the cell will exchange step messages with. */
  readonly requestsTo: readonly CellId[];
}

/** The events that are applied to cells just before a round. */
interface WakingEvents {
  readonly fail: readonly CellId[];
  readonly recover: readonly CellId[];
  readonly scramble: readonly CellId[];
  /** The external items that were accepted. */
  readonly feed?: readonly { readonly cell: CellId }[];
  /** Set if the policy is switched. */
  readonly policy?: unknown;
  readonly close?: readonly CellId[];
  readonly open?: readonly CellId[];
  readonly clear?: readonly CellId[];
}

const NO_CELLS: readonly CellId[] = [];

function idsAt(neighbors: Cell['neighbors'], ports: readonly Port[]): readonly CellId[] {
  return ports.length === 0 ? NO_CELLS : ports.map((port) => at(neighbors, port).id);
}

export function activityOf({ neighbors }: Cell, { active, updatesFor, requestsTo }: CellRuntimeState): Activity {
  return { active, updatesFor: idsAt(neighbors, updatesFor), requestsTo: idsAt(neighbors, requestsTo) };
}

/** Adds the cells that must run because of what `cell` did in the previous round. */
export function wakeForActivity(awake: Set<CellId>, cell: CellId, { active, updatesFor, requestsTo }: Activity): void {
  if (active) awake.add(cell);
  for (const neighbor of updatesFor) awake.add(neighbor);
  for (const neighbor of requestsTo) awake.add(neighbor);
}

/** The cells whose state the events replace (see `stateAfterEvents`). A cell may be listed more than once. */
export function changedCells(floor: Floor, events: WakingEvents): CellId[] {
  const { recover, scramble, policy, close = [], open = [], clear = [] } = events;
  return policy === undefined ? [...recover, ...scramble, ...close, ...open, ...clear] : [...floor.cells.keys()];
}

/**
 * Adds the cells that must run because of the round's events: those that get an external item, those that fail or are
 * changed, and the neighbors of the latter.
 */
export function wakeForEvents(awake: Set<CellId>, floor: Floor, events: WakingEvents): void {
  for (const { cell } of events.feed ?? []) awake.add(cell);
  for (const cell of [...events.fail, ...changedCells(floor, events)]) {
    awake.add(cell);
    for (const { id } of at(floor.cells, cell).neighbors) awake.add(id);
  }
}

/** The rounds in which cells have asked to be woken. */
export class Alarms {
  readonly #rounds: Map<CellId, number>;

  constructor(copyOf?: Alarms) {
    this.#rounds = new Map(copyOf ? copyOf.#rounds : []);
  }

  /** Replaces the cell's alarm with the one from the round that it has just run. */
  set(cell: CellId, round: number | undefined): void {
    if (round === undefined) this.#rounds.delete(cell);
    else this.#rounds.set(cell, round);
  }

  /** The cells that must run in this round. */
  *due(round: number): Generator<CellId> {
    for (const [cell, wakeAt] of this.#rounds) if (wakeAt <= round) yield cell;
  }
}
