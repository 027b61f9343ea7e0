/**
 * Paths: the cells that a color's entities will pass, from each of its sources and from each of its entities to a
 * target. A path reserves nothing. It sets tolls, shows where colors oppose each other, and carries news upstream.
 */
import type { Color, Port } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import { type Flow, FULL_LOAD } from './messages.ts';
import { entryFor, type Neighbors, notesAt, type RoundContext } from './round-context.ts';
import { nextOf } from './routes.ts';

/** One color's path through a cell. */
export interface Path extends Flow {
  readonly next: Port | null;
  /** The round since which `next` has been the same. */
  readonly since: number;
  /** The neighbors that the path comes from. */
  readonly upstream: readonly Port[];
}

export const NO_PATHS: readonly Path[] = [];

/** Adds a flow to the color's path. `from` is null for a source on the cell. */
function withFlow(
  paths: readonly Path[],
  { routes, clock }: RoundContext,
  previous: readonly Path[],
  { color, load }: Flow,
  from: Port | null,
): readonly Path[] {
  const known = entryFor(paths, color);
  if (known) {
    const upstream = from === null || known.upstream.includes(from) ? known.upstream : [...known.upstream, from];
    const { next, since } = known;
    return paths.with(paths.indexOf(known), {
      color,
      load: Math.min(FULL_LOAD, known.load + load),
      next,
      since,
      upstream,
    });
  }
  const next = nextOf(routes, color);
  const old = entryFor(previous, color);
  const since = old?.next === next ? Math.min(old.since, clock.round) : clock.round;
  return [...paths, { color, load: Math.min(FULL_LOAD, load), next, since, upstream: from === null ? [] : [from] }];
}

/** The paths through the cell in this round. `sourceFlows` are those that start here. */
export function updatePaths(
  context: RoundContext,
  sourceFlows: readonly Flow[],
  previous: readonly Path[],
): readonly Path[] {
  const { neighbors } = context;
  let paths = NO_PATHS;
  for (const flow of sourceFlows) paths = withFlow(paths, context, previous, flow, null);
  for (let port = 0; port < neighbors.length; port++) {
    const notes = neighbors[port];
    if (notes?.path) for (const flow of notes.path) paths = withFlow(paths, context, previous, flow, port);
    // Entities that are off their source's path have one of their own. It is too short-lived to route around.
    if (notes?.want && !entryFor(notes.path, notes.want.ticket.color)) {
      paths = withFlow(paths, context, previous, { color: notes.want.ticket.color, load: 0 }, port);
    }
  }
  return reuseIfEqual(previous, paths);
}

/** Whether another color comes the opposite way from the neighbor at the port. */
export function isOpposed(neighbors: Neighbors, color: Color, port: Port | null): boolean {
  const notes = notesAt(neighbors, port);
  if (notes?.want && notes.want.ticket.color !== color) return true;
  if (notes?.path) for (const flow of notes.path) if (flow.color !== color) return true;
  return false;
}

export function pathNote(paths: readonly Path[], port: Port): Flow[] | null {
  let flows: Flow[] | null = null;
  for (const { color, load, next } of paths) if (next === port) (flows ??= []).push({ color, load });
  return flows;
}
