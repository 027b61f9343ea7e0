import { at } from '@cellflow/base';
import type { CellId, EntityParameters, Floor, Mode, Shape, Side } from '@cellflow/geometry';

/** An index into the list of colors. */
export type Color = number;

/** An index into a cell's `neighbors`. Ports rise with the neighbors' ids. */
export type Port = number;

/** What every cell is told alike. Nothing here says where anything is. */
export interface SharedConfig {
  readonly entities: EntityParameters;
  readonly mode: Mode;
  readonly colors: readonly string[];
  /** The paper's Δ: no route is this long. */
  readonly cellCount: number;
  readonly batch: number;
  readonly placement: 'center' | 'random';
  readonly seed: number;
}

export interface Source {
  readonly color: Color;
  /** How many entities to place; null for no end. */
  readonly count: number | null;
  /** Entities a round; null for as many as fit. */
  readonly rate: number | null;
  /** How many outside items it has ever been given. They come on top of `count` and `rate`. */
  readonly acceptedItems: number;
}

/** All that a cell knows without being told by a neighbor. It is plain data, and survives JSON. */
export interface Cell {
  readonly id: CellId;
  readonly name: string;
  readonly shape: Shape;
  readonly neighbors: readonly { readonly id: CellId; readonly side: number }[];
  readonly sources: readonly Source[];
  readonly targets: readonly Color[];
  readonly config: SharedConfig;
}

export function sideAt(cell: Cell, port: Port): Side {
  return at(cell.shape.sides, at(cell.neighbors, port).side);
}

/** The port that leads to a cell, or -1 if it is no neighbor. */
export function portTo(cell: Cell, neighbor: CellId): Port {
  return cell.neighbors.findIndex(({ id }) => id === neighbor);
}

/** The cell, with its sources' counts of outside items brought up to date. */
export function withAcceptedItems(cell: Cell, counts: readonly number[]): Cell {
  if (counts.length === 0) return cell;
  return { ...cell, sources: cell.sources.map((source, index) => ({ ...source, acceptedItems: counts[index] ?? 0 })) };
}

/** The part of a scenario that cells are cut from. */
export interface GridConfig extends Pick<SharedConfig, 'entities' | 'batch' | 'placement' | 'seed'> {
  readonly floor: Floor;
  readonly colors: readonly (Omit<Source, 'color' | 'acceptedItems'> & {
    readonly name: string;
    readonly sources: readonly CellId[];
    readonly targets: readonly CellId[];
  })[];
}

const NONE: readonly never[] = [];

/** Cuts a floor into what each of its cells may know. */
export function buildCells({ floor, colors, entities, batch, placement, seed }: GridConfig): Cell[] {
  const names = colors.map(({ name }) => name);
  const config = { entities, mode: floor.mode, colors: names, cellCount: floor.cells.length, batch, placement, seed };
  const sourcesOn = new Map<CellId, Source[]>();
  const targetsOn = new Map<CellId, Color[]>();
  colors.forEach(({ sources, targets, count, rate }, color) => {
    for (const id of sources)
      sourcesOn.set(id, [...(sourcesOn.get(id) ?? []), { color, count, rate, acceptedItems: 0 }]);
    for (const id of targets) targetsOn.set(id, [...(targetsOn.get(id) ?? []), color]);
  });
  return floor.cells.map(({ name, shape, neighbors }, id) => ({
    id,
    name,
    shape,
    neighbors,
    sources: sourcesOn.get(id) ?? NONE,
    targets: targetsOn.get(id) ?? NONE,
    config,
  }));
}
