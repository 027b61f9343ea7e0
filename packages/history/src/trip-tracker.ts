import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import { DrainLog } from './drain-log.ts';
import { dueTimesOf } from './due-times.ts';
import { initialCargo } from './grid-state.ts';
import { type Cargo, NO_CARGO, type RoundRecord } from './record.ts';
import { SourceBacklog } from './source-backlog.ts';
import { TripHistogram } from './trip-histogram.ts';
import type { Trips } from './trips.ts';

export interface FinishedTrip {
  readonly color: number;
  readonly rounds: number;
}

/** One source of one color. `SourceBacklog` defines the figures. */
export interface SourceStatus {
  readonly color: number;
  readonly cell: CellId;
  readonly backlog: number | null;
  readonly blockedRounds: number;
}

interface TrackedEntity {
  readonly color: number;
  /** The round in which its trip began. */
  readonly startedIn: number;
  cell: CellId;
  /** The round in which it came onto `cell`. */
  enteredIn: number;
  /** The latest round whose record listed it on a cell. */
  listedIn: number;
}

interface TrackedColor {
  readonly name: string;
  readonly sources: ReadonlyMap<CellId, SourceBacklog>;
  readonly histogram: TripHistogram;
  /** Covers only the waits that have ended. */
  longestWait: number;
}

const idsOf = ({ entities }: Cargo): string[] => entities.map(({ id }) => id);

function hasIds({ entities }: Cargo, ids: readonly string[] = []): boolean {
  return entities.length === ids.length && entities.every(({ id }, index) => id === ids[index]);
}

/**
 * Measures the trips of a run from its records, which it must be given from round 1. It needs nothing else, and the cost
 * of a round is proportional to the entities on the cells that changed.
 */
export class TripTracker {
  readonly #colors: readonly TrackedColor[];
  readonly #drains: DrainLog;
  /** The entities on the floor, by id. */
  readonly #entities = new Map<string, TrackedEntity>();
  /** The ids of the entities on each occupied cell. */
  readonly #idsOn = new Map<CellId, readonly string[]>();
  #round = 0;

  /** Starts at round 0, or goes on from another tracker's round. The `summary` then covers only trips that end later. */
  constructor(from: Scenario | TripTracker) {
    if (from instanceof TripTracker) {
      this.#drains = from.#drains.fork();
      this.#colors = from.#colors.map((color) => ({
        ...color,
        sources: new Map(Array.from(color.sources, ([cell, backlog]) => [cell, backlog.fork(this.#drains)])),
        histogram: new TripHistogram(),
      }));
      for (const [id, entity] of from.#entities) this.#entities.set(id, { ...entity });
      this.#idsOn = new Map(from.#idsOn);
      this.#round = from.#round;
      return;
    }
    this.#drains = new DrainLog();
    this.#colors = from.colors.map((flow, color) => ({
      name: flow.name,
      sources: new Map(
        flow.sources.map((cell) => [
          cell,
          new SourceBacklog(flow.count, dueTimesOf(flow, color, cell, from.seed), this.#drains),
        ]),
      ),
      histogram: new TripHistogram(),
      longestWait: 0,
    }));
    for (const { id, color, cell } of from.initial)
      this.#entities.set(id, { color, startedIn: 0, cell, enteredIn: 0, listedIn: 0 });
    for (const [cell, cargo] of initialCargo(from)) this.#idsOn.set(cell, idsOf(cargo));
  }

  /** Applies the next round, and returns the trips that ended in it. */
  add({ round, events, changes }: RoundRecord): FinishedTrip[] {
    if (round !== this.#round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.#round}.`);
    this.#round = round;
    this.#drains.add(round, events.draining);
    for (const { color, cell } of events.feed ?? []) at(this.#colors, color).sources.get(cell)?.acceptItem(round);
    for (const cell of events.clear ?? []) this.#forgetDeparted(cell, NO_CARGO);

    const finished: FinishedTrip[] = [];
    const changesOfEntities = changes.filter(
      ({ cell, cargo, delivered }) => delivered.length > 0 || !hasIds(cargo, this.#idsOn.get(cell)),
    );
    for (const { cell, cargo, delivered } of changesOfEntities) {
      this.#trackEntities(cell, cargo);
      for (const id of delivered) {
        // An unknown id breaks an invariant, which is for the checker to report.
        const entity = this.#entities.get(id);
        if (entity) finished.push({ color: entity.color, rounds: round - entity.startedIn });
      }
    }
    // Only now is it known which entities are on no cell, since a transfer's receiver may come after its sender.
    for (const { cell, cargo } of changesOfEntities) this.#forgetDeparted(cell, cargo);
    for (const { color, rounds } of finished) at(this.#colors, color).histogram.add(rounds);
    return finished;
  }

  /** The trips so far, by the name of each color. */
  summary(): Record<string, Trips> {
    const waits = this.#colors.map(({ longestWait }) => longestWait);
    for (const { color, enteredIn } of this.#entities.values())
      waits[color] = Math.max(at(waits, color), this.#round - enteredIn);
    return Object.fromEntries(
      this.#colors.map(({ name, sources, histogram }, color) => {
        let backlog: number | null = 0;
        for (const { size } of sources.values()) backlog = backlog === null || size === null ? null : backlog + size;
        return [name, { ...histogram.summary(), longestWait: at(waits, color), backlog }];
      }),
    );
  }

  /** Every source, in order of color. */
  sources(): SourceStatus[] {
    return this.#colors.flatMap(({ sources }, color) =>
      Array.from(sources, ([cell, { size, blockedRounds }]) => ({ color, cell, backlog: size, blockedRounds })),
    );
  }

  #trackEntities(cell: CellId, { color, entities }: Cargo): void {
    if (color === null) return;
    const round = this.#round;
    for (const { id } of entities) {
      const entity = this.#entities.get(id);
      if (!entity) {
        const startedIn = at(this.#colors, color).sources.get(cell)?.place(round) ?? round;
        this.#entities.set(id, { color, startedIn, cell, enteredIn: round, listedIn: round });
        continue;
      }
      entity.listedIn = round;
      if (entity.cell === cell) continue;
      this.#endWait(entity);
      entity.cell = cell;
      entity.enteredIn = round;
    }
  }

  /** Forgets the entities that were on the cell before this round, and have left the floor. */
  #forgetDeparted(cell: CellId, cargo: Cargo): void {
    for (const id of this.#idsOn.get(cell) ?? []) {
      const entity = this.#entities.get(id);
      if (!entity || entity.listedIn === this.#round) continue;
      this.#endWait(entity);
      this.#entities.delete(id);
    }
    if (cargo.entities.length > 0) this.#idsOn.set(cell, idsOf(cargo));
    else this.#idsOn.delete(cell);
  }

  #endWait({ color, enteredIn }: TrackedEntity): void {
    const tracked = at(this.#colors, color);
    tracked.longestWait = Math.max(tracked.longestWait, this.#round - enteredIn);
  }
}
