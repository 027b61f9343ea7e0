/** Paths and lock groups by their definitions, from a view of the whole floor. No cell ever runs this. */
import { at } from '@cellflow/base';
import { type CellId, hopsTo, UNREACHABLE } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';

export interface LockGroup {
  /** Indexes into the scenario's colors, rising. */
  readonly colors: readonly number[];
  /** Every cell on one of the group's paths, rising. */
  readonly cells: readonly CellId[];
  /** The cells on two paths or more, rising. */
  readonly shared: readonly CellId[];
}

export interface ReferenceTopology {
  /** By color, then by cell. */
  readonly hops: readonly Int32Array[];
  /** Each set of paths that hang together. One with a single color needs no lock. */
  readonly groups: readonly LockGroup[];
}

/** `held` gives the color on each occupied cell. */
export function referenceTopology(
  { floor, colors }: Scenario,
  down: ReadonlySet<CellId>,
  held: ReadonlyMap<CellId, number>,
): ReferenceTopology {
  const hops = colors.map(({ targets }) => hopsTo(floor, targets, down));
  const colorsOn = new Map<CellId, number[]>();
  const links = new Map<CellId, CellId[]>();
  const add = (map: Map<CellId, number[]>, cell: CellId, item: number): void =>
    void map.set(cell, [...(map.get(cell) ?? []), item]);

  colors.forEach(({ sources }, color) => {
    const distance = at(hops, color);
    const holders = [...held].filter(([, other]) => other === color).map(([cell]) => cell);
    const path = new Set([...sources, ...holders].filter((cell) => !down.has(cell)));
    for (const cell of path) {
      add(colorsOn, cell, color);
      if (distance[cell] === UNREACHABLE || distance[cell] === 0) continue;
      const nearer = at(floor.cells, cell).neighbors.filter(({ id }) => distance[id] === at(distance, cell) - 1);
      const next = at(nearer, 0).id;
      path.add(next);
      add(links, cell, next);
      add(links, next, cell);
    }
  });

  const rising = (items: Iterable<number>): number[] => [...new Set(items)].sort((a, b) => a - b);
  const groups: LockGroup[] = [];
  const unvisited = new Set(colorsOn.keys());
  for (const first of unvisited) {
    const cells = new Set([first]);
    for (const cell of cells) {
      unvisited.delete(cell);
      for (const other of links.get(cell) ?? []) cells.add(other);
    }
    const on = (cell: CellId): number[] => colorsOn.get(cell) ?? [];
    const all = rising(cells);
    groups.push({ colors: rising(all.flatMap(on)), cells: all, shared: all.filter((cell) => on(cell).length > 1) });
  }
  return { hops, groups };
}
