import { appendAt, at } from '@cellflow/base';
import {
  type CellId,
  type EntityParameters,
  type Floor,
  isDetour,
  isEntrance,
  isExit,
  type Mode,
  type Neighbor,
  type Shape,
  type Side,
} from '@cellflow/geometry';
import { type Priority, rankPriorities } from './priority.ts';

/** An index into the scenario's list of colors. */
export type Color = number;

/** An index into a cell's `neighbors`. Neighbors are sorted by id, so a lower port means a lower id. */
export type Port = number;

/** The configuration that is the same for every cell. It says nothing about the layout of the floor. */
export interface SharedConfig {
  readonly entities: EntityParameters;
  readonly mode: Mode;
  /** Present if the floor has a one-way side or a wall between two cells. */
  readonly hasOneWay?: true;
  readonly colors: readonly string[];
  /** By color. Absent if all are 0. */
  readonly priorities?: readonly Priority[];
  /** The paper's Δ. Every route has fewer hops than this. */
  readonly cellCount: number;
  /** How many entities a color sends in one turn when colors compete. */
  readonly batch: number;
  readonly placement: 'center' | 'random';
  readonly seed: number;
}

export interface SourceConfig {
  readonly color: Color;
  /** How many entities to place in total, or null for no limit. */
  readonly count: number | null;
  /** Entities per round, or null for as many as fit. */
  readonly rate: number | null;
  /** How entities become due at that rate. */
  readonly arrivals: 'even' | 'poisson';
  /** How many external items have been accepted for this source so far. `count` and `rate` do not limit them. */
  readonly acceptedItems: number;
}

/**
 * A cell's configuration: everything that it knows without a message from a neighbor. It must stay plain data that can
 * be serialized as JSON.
 */
export interface Cell {
  readonly id: CellId;
  readonly name: string;
  readonly shape: Shape;
  readonly neighbors: readonly Neighbor[];
  /** How far its entities move in a round: the speed of its zone, or else the scenario's. */
  readonly speed: number;
  /** By port. Only a user's policy needs them, and a large floor is spared their memory otherwise. */
  readonly neighborNames?: readonly string[];
  readonly sources: readonly SourceConfig[];
  /** The colors for which this cell is a target. */
  readonly targets: readonly Color[];
  /** For each of `targets`, the rounds after a delivery in which it takes no other of that color. Absent if all are 0. */
  readonly dwell?: readonly number[];
  /** A cell that is closed for service takes and places nothing. It still sends its own entities on their way. */
  readonly closed: boolean;
  readonly config: SharedConfig;
}

/** Whether entities of the color are delivered on this cell. */
export function isTarget(cell: Cell, color: Color): boolean {
  return cell.targets.length > 0 && !cell.closed && cell.targets.includes(color);
}

/** The side that the cell shares with the neighbor at the port. */
export function sideAt(cell: Cell, port: Port): Side {
  return at(cell.shape.sides, at(cell.neighbors, port).side);
}

/** Whether entities may cross to the neighbor at the port. */
export const mayLeaveBy = (cell: Cell, port: Port): boolean =>
  !cell.config.hasOneWay || isExit(at(cell.neighbors, port));

/** Whether entities may come from the neighbor at the port. */
export const mayEnterBy = (cell: Cell, port: Port): boolean =>
  !cell.config.hasOneWay || isEntrance(at(cell.neighbors, port));

/** Whether entities may cross to the neighbor at the port, and could find their way back from there. */
export const mayDetourBy = (cell: Cell, port: Port): boolean => isDetour(at(cell.neighbors, port));

/** The port that leads to the given cell, or -1 if that cell is not a neighbor. */
export function portTo(cell: Cell, neighbor: CellId): Port {
  return cell.neighbors.findIndex(({ id }) => id === neighbor);
}

/** Sets each source's `acceptedItems` from `counts`, which is indexed by source. An empty list changes nothing. */
export function withAcceptedItems(cell: Cell, counts: readonly number[]): Cell {
  if (counts.length === 0) return cell;
  return { ...cell, sources: cell.sources.map((source, index) => ({ ...source, acceptedItems: counts[index] ?? 0 })) };
}

/** The part of a scenario that `buildCells` needs. */
export interface GridConfig extends Pick<SharedConfig, 'entities' | 'batch' | 'placement' | 'seed'> {
  readonly floor: Floor;
  /** The cells that have a speed of their own. */
  readonly speeds: ReadonlyMap<CellId, number>;
  /** Set under a user's policy. */
  readonly policyHash?: string;
  readonly colors: readonly (Omit<SourceConfig, 'color' | 'acceptedItems'> & {
    readonly name: string;
    readonly sources: readonly CellId[];
    readonly targets: readonly CellId[];
    readonly priority: number;
    readonly dwell: number;
  })[];
}

const NONE: readonly never[] = [];

/** Builds the configuration of every cell. Each cell gets only its own part of the floor. */
export function buildCells(grid: GridConfig): Cell[] {
  const { floor, speeds, colors, entities, batch, placement, seed, policyHash } = grid;
  const priorities = colors.map(({ priority }) => priority);
  const config: SharedConfig = {
    entities,
    mode: floor.mode,
    ...(floor.cells.some(({ neighbors }) => neighbors.some(({ way }) => way)) && { hasOneWay: true }),
    colors: colors.map(({ name }) => name),
    ...(priorities.some((priority) => priority !== 0) && { priorities: rankPriorities(priorities) }),
    cellCount: floor.cells.length,
    batch,
    placement,
    seed,
  };
  const sourcesOn = new Map<CellId, SourceConfig[]>();
  const targetsOn = new Map<CellId, Color[]>();
  colors.forEach(({ sources, targets, count, rate, arrivals }, color) => {
    for (const id of sources) appendAt(sourcesOn, id, { color, count, rate, arrivals, acceptedItems: 0 });
    for (const id of targets) appendAt(targetsOn, id, color);
  });
  return floor.cells.map(({ name, shape, neighbors }, id) => {
    const dwell = targetsOn.get(id)?.map((color) => at(colors, color).dwell);
    return {
      id,
      name,
      shape,
      neighbors,
      speed: speeds.get(id) ?? entities.speed,
      sources: sourcesOn.get(id) ?? NONE,
      targets: targetsOn.get(id) ?? NONE,
      closed: false,
      config,
      ...(dwell?.some((rounds) => rounds > 0) && { dwell }),
      ...(policyHash && { neighborNames: neighbors.map((neighbor) => at(floor.cells, neighbor.id).name) }),
    };
  });
}
