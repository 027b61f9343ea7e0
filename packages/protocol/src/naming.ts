/** What every policy shows alike, with cells and colors named. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cargo } from './cargo.ts';
import type { Cell, Color, Port } from './cell.ts';
import type { Names } from './policy.ts';
import type { Routes } from './route.ts';

/** A traced message may name a color that the scenario does not have. */
export const colorName = (names: Names, color: Color): string => names.colors[color] ?? `color ${color}`;

export function describeDistances(dist: Routes['dist'], names: Names): string {
  return `dist ${dist.map((hops, color) => `${colorName(names, color)} ${hops ?? '∞'}`).join(', ')}`;
}

/** Names as one cell uses them. */
export interface NameResolver extends Names {
  readonly neighbor: (port: Port) => string;
}

export function nameResolverOf(cell: Cell, nameOf: (id: CellId) => string): NameResolver {
  return { colors: cell.config.colors, cell: nameOf, neighbor: (port) => nameOf(at(cell.neighbors, port).id) };
}

export const idAt = (cell: Cell, port: Port | null): CellId | null =>
  port === null ? null : at(cell.neighbors, port).id;

export const nameAt = (words: NameResolver, port: Port | null): string | null =>
  port === null ? null : words.neighbor(port);

/** The variables of the cargo and of Route, under the paper's names. */
export function commonVariables(cargo: Cargo, routes: Routes, words: NameResolver): Record<string, unknown> {
  const byColor = (values: readonly unknown[]): Record<string, unknown> =>
    Object.fromEntries(values.map((value, color) => [colorName(words, color), value]));
  return {
    color: cargo.color === null ? null : colorName(words, cargo.color),
    Members: cargo.entities.map(({ id }) => id),
    dist: byColor(routes.dist),
    next: byColor(routes.next.map((port) => nameAt(words, port))),
  };
}
