/**
 * Routes: distance vectors over tolls, in numbered generations, after DSDV and Babel.
 *
 * A cell fixes its tolls when it joins a generation, and within a generation its cost only falls. It routes only through
 * a neighbor that is nearer the target: one in a newer generation, or cheaper in the same. So routes form no loop, and
 * nothing counts up to infinity. A cell with no such neighbor withdraws its route and requests the next generation,
 * which only a target can start.
 */
import { at } from '@cellflow/base';
import { type Cell, type Color, isTarget, mayEnterBy, mayLeaveBy, type Port } from '../cell.ts';
import { withItem } from '../deep-equal.ts';
import type { RouteNote } from './messages.ts';
import type { Path } from './paths.ts';
import { type Neighbors, notesAt } from './round-context.ts';
import { NO_TOLLS, stepCost, type Tolls, tollsFor } from './tolls.ts';

/** A cell's routing table. Each list is indexed by color. */
export interface Routes {
  /** The part that the neighbors see. */
  readonly published: RouteNote;
  /** The neighbor that the route continues to. Null at a target, or if there is no route. */
  readonly next: readonly (Port | null)[];
  /** The tolls at the time when the cell joined the route's generation. */
  readonly tolls: readonly Tolls[];
}

export function noRoutes({ config: { colors } }: Cell): Routes {
  const none = colors.map(() => null);
  return {
    published: { latest: colors.map(() => 1), generation: colors.map(() => 0), cost: none, dist: none },
    next: none,
    tolls: colors.map(() => NO_TOLLS),
  };
}

/** What a closed cell publishes. It keeps its routes for its own entities, and still passes requests on. */
export function withdrawn(note: RouteNote): RouteNote {
  const none = note.cost.map(() => null);
  return { ...note, cost: none, dist: none };
}

export const nextOf = (routes: Routes, color: Color): Port | null => routes.next[color] ?? null;

export const costOf = (note: RouteNote | undefined, color: Color): number | null => note?.cost[color] ?? null;

/** Whether the cell that published `theirs` is nearer the color's target than the one that published `ours`. */
export function isNearer(theirs: RouteNote, ours: RouteNote, color: Color): boolean {
  const theirCost = costOf(theirs, color);
  if (theirCost === null) return false;
  const newerBy = (theirs.generation[color] ?? 0) - (ours.generation[color] ?? 0);
  return newerBy === 0 ? theirCost < (costOf(ours, color) ?? 0) : newerBy > 0;
}

/**
 * The newest generation that has been requested. A request only needs to reach a target, so a cell ignores the
 * neighbors that are cheaper in its own generation, and those that cannot route through it. The cells farther from the
 * target can then sleep on.
 */
function latestRequest(cell: Cell, ours: RouteNote, color: Color, neighbors: Neighbors): number {
  let latest = ours.latest[color] ?? 0;
  for (let port = 0; port < neighbors.length; port++) {
    const notes = neighbors[port];
    const requested = notes?.route.latest[color] ?? 0;
    if (!notes || requested <= latest || !mayEnterBy(cell, port)) continue;
    const isSameGeneration = notes.route.generation[color] === ours.generation[color];
    if (!isSameGeneration || !mayLeaveBy(cell, port) || !isNearer(notes.route, ours, color)) latest = requested;
  }
  return latest;
}

/**
 * The generation to route in. A cell whose route still holds joins a newer one only after its next cell has. The first
 * wave of a generation comes by the fewest hops, and following that would throw every path onto its shortest route.
 */
function generationToUse(cell: Cell, { published: ours, next }: Routes, color: Color, neighbors: Neighbors): number {
  const downstream = notesAt(neighbors, at(next, color))?.route;
  if (downstream && isNearer(downstream, ours, color)) return downstream.generation[color] ?? 0;
  let newest = ours.generation[color] ?? 0;
  for (let port = 0; port < neighbors.length; port++) {
    const notes = neighbors[port];
    if (notes && costOf(notes.route, color) !== null && mayLeaveBy(cell, port))
      newest = Math.max(newest, notes.route.generation[color] ?? 0);
  }
  return newest;
}

/** One color's row of the table. */
interface Route {
  readonly latest: number;
  readonly generation: number;
  readonly cost: number | null;
  readonly dist: number | null;
  readonly next: Port | null;
  readonly tolls: Tolls;
}

function targetRoute(cell: Cell, { published }: Routes, color: Color, neighbors: Neighbors): Route {
  const generation = Math.max(latestRequest(cell, published, color, neighbors), at(published.generation, color));
  return { latest: generation, generation, cost: 0, dist: 0, next: null, tolls: NO_TOLLS };
}

function cheapestRoute(cell: Cell, old: Routes, color: Color, paths: readonly Path[], neighbors: Neighbors): Route {
  const generation = generationToUse(cell, old, color, neighbors);
  const joins = generation !== old.published.generation[color];
  let tolls = NO_TOLLS;
  if (cell.config.colors.length > 1) tolls = joins ? tollsFor(cell, color, paths, neighbors) : at(old.tolls, color);
  // A route that was withdrawn can come back only in a newer generation.
  const costSoFar = joins ? Infinity : (costOf(old.published, color) ?? 0);

  let least = Infinity;
  let next: Port | null = null;
  let dist: number | null = null;
  for (let port = 0; port < neighbors.length; port++) {
    const theirs = neighbors[port]?.route;
    const theirCost = costOf(theirs, color);
    if (theirCost === null || theirCost >= costSoFar || theirs?.generation[color] !== generation) continue;
    if (!mayLeaveBy(cell, port)) continue;
    const cost = theirCost + stepCost(cell, tolls, port);
    if (cost > least || (cost === least && port !== old.next[color])) continue;
    least = cost;
    next = port;
    dist = (theirs.dist[color] ?? 0) + 1;
  }

  // A cost may not rise, so a route that became dearer or was lost needs a new generation.
  const needed = least > costSoFar ? generation + 1 : generation;
  const latest = Math.max(latestRequest(cell, old.published, color, neighbors), needed);
  return { latest, generation, cost: next === null ? null : Math.min(least, costSoFar), dist, next, tolls };
}

/** Lists that did not change keep their identity, which makes comparing them cheap. */
function withRoute(routes: Routes, color: Color, route: Route): Routes {
  const old = routes.published;
  const latest = withItem(old.latest, color, route.latest);
  const generation = withItem(old.generation, color, route.generation);
  const cost = withItem(old.cost, color, route.cost);
  const dist = withItem(old.dist, color, route.dist);
  const next = withItem(routes.next, color, route.next);
  const tolls = withItem(routes.tolls, color, route.tolls);
  const isSame = latest === old.latest && generation === old.generation && cost === old.cost && dist === old.dist;
  if (isSame && next === routes.next && tolls === routes.tolls) return routes;
  return { published: isSame ? old : { latest, generation, cost, dist }, next, tolls };
}

/**
 * A cache of the neighbors' notes for which a table is known to stay as it is. Most cells that are awake have traffic but
 * no news of routes, and this saves them a quarter of their time. Tables and notes are immutable, so it changes no result.
 */
const settledFor = new WeakMap<
  Routes,
  { readonly closed: boolean; readonly heard: readonly (RouteNote | undefined)[] }
>();

function isSettled(cell: Cell, routes: Routes, neighbors: Neighbors): boolean {
  const settled = settledFor.get(routes);
  // A target that closes or opens has other routes, although it has heard nothing new.
  if (settled?.closed !== cell.closed) return false;
  const { heard } = settled;
  for (let port = 0; port < neighbors.length; port++) if (heard[port] !== neighbors[port]?.route) return false;
  return true;
}

/** Recomputes the routes from the neighbors' notes. `paths` cross the cell, and set its tolls in a new generation. */
export function updateRoutes(cell: Cell, old: Routes, paths: readonly Path[], neighbors: Neighbors): Routes {
  if (isSettled(cell, old, neighbors)) return old;
  let routes = old;
  for (let color = 0; color < cell.config.colors.length; color++) {
    const route = isTarget(cell, color)
      ? targetRoute(cell, old, color, neighbors)
      : cheapestRoute(cell, old, color, paths, neighbors);
    routes = withRoute(routes, color, route);
  }
  if (routes === old) settledFor.set(old, { closed: cell.closed, heard: neighbors.map((notes) => notes?.route) });
  return routes;
}

/** Requests the generation after the cell's own, so that the color is routed over today's tolls. */
export function requestGeneration(routes: Routes, color: Color): Routes {
  const { published } = routes;
  const wanted = Math.max(at(published.latest, color), at(published.generation, color) + 1);
  return { ...routes, published: { ...published, latest: withItem(published.latest, color, wanted) } };
}
