import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Cargo, type Events, initialCargo, type RoundRecord } from '@cellflow/history';
import type { Scenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';

/** A run as it stands after some round. */
export class Moment {
  readonly scenario: Scenario;
  readonly simulation: Simulation;
  /** Only the cells that hold entities. */
  readonly cargo: Map<CellId, Cargo>;
  readonly down: Set<CellId>;
  /** By color. */
  readonly delivered: number[];

  /** Round 0 of a scenario, or an independent copy of another moment. */
  constructor(from: Scenario | Moment) {
    const isCopy = from instanceof Moment;
    this.scenario = isCopy ? from.scenario : from;
    this.simulation = isCopy ? from.simulation.fork() : new Simulation(from);
    this.cargo = new Map(isCopy ? from.cargo : [...initialCargo(from)].filter(([, { color }]) => color !== null));
    this.down = new Set(isCopy ? from.down : []);
    this.delivered = isCopy ? [...from.delivered] : from.colors.map(() => 0);
  }

  get round(): number {
    return this.simulation.round;
  }

  step(events: Events): RoundRecord {
    const record = this.simulation.step(events);
    for (const cell of events.fail) this.down.add(cell);
    for (const cell of events.recover) this.down.delete(cell);
    for (const { cell, delivered } of record.changes) {
      for (const id of delivered) {
        const color = this.#colorArriving(cell, id);
        this.delivered[color] = at(this.delivered, color) + 1;
      }
    }
    for (const { cell, cargo } of record.changes) {
      if (cargo.color === null) this.cargo.delete(cell);
      else this.cargo.set(cell, cargo);
    }
    return record;
  }

  /** The cell that holds an entity; null if it is not on the floor. */
  cellOf(id: string): CellId | null {
    for (const [cell, { entities }] of this.cargo) if (entities.some((entity) => entity.id === id)) return cell;
    return null;
  }

  /** A cell may be the target of several colors, so the color is read off the neighbor that the entity leaves. */
  #colorArriving(target: CellId, id: string): number {
    for (const neighbor of at(this.scenario.floor.cells, target).neighbors) {
      const cargo = this.cargo.get(neighbor.id);
      if (cargo?.entities.some((entity) => entity.id === id)) return cargo.color ?? 0;
    }
    return this.scenario.colors.findIndex(({ targets }) => targets.includes(target));
  }
}
