/** Helpers that the policies use to print cells and colors by name, in traces and in `inspect`. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cargo } from './cargo.ts';
import type { Cell, Color, Port } from './cell.ts';
import type { Names } from './policy.ts';
import type { Routes } from './route.ts';

/** Falls back to the index, because a traced message may contain a color that the scenario does not have. */
export const colorName = (names: Names, color: Color): string => names.colors[color] ?? `color ${color}`;

export const asSentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;

export function describeDistances(dist: Routes['dist'], names: Names): string {
  return `dist ${dist.map((hops, color) => `${colorName(names, color)} ${hops ?? '∞'}`).join(', ')}`;
}

/** Adds the names of one cell's neighbors, looked up by port. */
export interface NameResolver extends Names {
  readonly neighbor: (port: Port) => string;
}

export function nameResolverOf(cell: Cell, nameOf: (id: CellId) => string): NameResolver {
  return { colors: cell.config.colors, cell: nameOf, neighbor: (port) => nameOf(at(cell.neighbors, port).id) };
}

/** The id of the neighbor at the port, if there is a port. */
export const idAt = (cell: Cell, port: Port | null): CellId | null =>
  port === null ? null : at(cell.neighbors, port).id;

/** The name of the neighbor at the port, if there is a port. */
export const nameAt = (names: NameResolver, port: Port | null): string | null =>
  port === null ? null : names.neighbor(port);

/** The variables that every policy has (the cargo and the routes), under the paper's names. */
export function commonVariables(
  cargo: Cargo,
  routes: Pick<Routes, 'dist' | 'next'>,
  names: NameResolver,
): Record<string, unknown> {
  const byColor = (values: readonly unknown[]): Record<string, unknown> =>
    Object.fromEntries(values.map((value, color) => [colorName(names, color), value]));
  return {
    color: cargo.color === null ? null : colorName(names, cargo.color),
    Members: cargo.entities.map(({ id }) => id),
    dist: byColor(routes.dist),
    next: byColor(routes.next.map((port) => nameAt(names, port))),
  };
}
