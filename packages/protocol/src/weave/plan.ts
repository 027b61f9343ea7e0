/** The first phase of a round: from its neighbors' notes, a cell updates its control variables. Nothing moves yet. */
import { at } from '@cellflow/base';
import { type Cell, type Port, portTo } from '../cell.ts';
import { type RoomSearch, updateSearch } from '../making-way/search.ts';
import { clearanceOf, holdOf, receivedClearance, strongerClearance } from './clearance.ts';
import { endDeadlock, withCourse } from './course.ts';
import { type PathNews, updateNews } from './downstream-status.ts';
import type { Clearance, Hold } from './messages.ts';
import { isQueued } from './meter.ts';
import { clearedTicket, type Occupants, stillRoundsOf, validOccupants } from './occupants.ts';
import { type Path, updatePaths } from './paths.ts';
import { updateRank } from './rank.ts';
import { isRequest } from './renewal.ts';
import { entryFor, notesAt, type RoundContext } from './round-context.ts';
import { nextOf, requestGeneration, type Routes } from './routes.ts';
import { claimOf, flowOf, pendingEntities, type Source, updateSource } from './sources.ts';

export interface CellPlan {
  readonly routes: Routes;
  /** One for each of the cell's sources. */
  readonly sources: readonly Source[];
  readonly paths: readonly Path[];
  readonly news: PathNews;
  /** Null if the cell is empty. */
  readonly occupants: Occupants | null;
  /** The strongest clearance that covers the cell. */
  readonly clearance: Clearance | null;
  readonly hold: Hold | null;
  readonly search: RoomSearch | null;
  /** The neighbor that an entity stepped aside for. No other may enter before it. */
  readonly keptFor: Port | null;
}

const NONE: readonly never[] = [];

/** Room on the path of the color that is being let through is in its way again soon, so it counts as farther away. */
const ON_PATH_COST = 2;

function withRank(context: RoundContext, occupants: Occupants, received: Clearance | null): Occupants {
  const wasQueued = isQueued(context.cell, stillRoundsOf(occupants, context.clock.round - 1));
  const rank = updateRank(context, occupants.rank, received, wasQueued);
  return rank === occupants.rank ? occupants : { ...occupants, rank };
}

function searchOf(
  { cell, cargo: { color }, routes, neighbors }: RoundContext,
  paths: readonly Path[],
  occupants: Occupants | null,
  clearance: Clearance | null,
  previous: RoomSearch | null,
): RoomSearch | null {
  const ticket = clearedTicket(occupants);
  const next = color === null ? null : nextOf(routes, color);
  const dist = color === null ? null : (routes.published.dist[color] ?? null);
  const claim = clearance?.ticket ?? null;
  const search = updateSearch({ cell, neighborNotes: neighbors, color, ticket, next, dist, claim }, previous);
  return search?.role === 'free' && entryFor(paths, search.ticket.color) ? { ...search, cost: ON_PATH_COST } : search;
}

/** The cell is kept from when its entity starts to step aside, for as long as the waiter wants to enter. */
function keptForOf({ cell, neighbors }: RoundContext, occupants: Occupants | null, previous: CellPlan): Port | null {
  if (occupants && !occupants.course?.aside) return null;
  const waiter = previous.occupants?.course?.wait?.deadlock?.waiter ?? null;
  const port = occupants && waiter !== null ? portTo(cell, waiter) : previous.keptFor;
  return notesAt(neighbors, port)?.want?.yielding === false ? port : null;
}

/** Requests a generation for each source whose time has come. */
function withRequests(cell: Cell, routes: Routes, before: readonly Source[], after: readonly Source[]): Routes {
  let result = routes;
  for (let index = 0; index < after.length; index++) {
    if (!isRequest(at(before, index).renewal, at(after, index).renewal)) continue;
    result = requestGeneration(result, at(cell.sources, index).color);
  }
  return result;
}

export function planRound(context: RoundContext, previous: CellPlan): CellPlan {
  const { cell, routes } = context;
  const hasSources = cell.sources.length > 0;
  const sources = hasSources
    ? previous.sources.map((old, index) => updateSource(context, index, previous.news, old))
    : NONE;
  const flows = hasSources ? sources.map((source, index) => flowOf(cell, index, source)) : NONE;
  const paths = updatePaths(context, flows, previous.paths);

  const received = receivedClearance(context);
  const valid = validOccupants(context, previous.occupants);
  const occupants = valid && withRank(context, endDeadlock(context, valid), received);
  let clearance = strongerClearance(received, clearanceOf(occupants?.rank ?? null));
  for (const { next } of sources) clearance = strongerClearance(clearance, clearanceOf(next?.rank ?? null));
  const search = searchOf(context, paths, occupants, clearance, previous.search);
  const steered = occupants && withCourse(context, occupants, search);

  const pending = hasSources ? pendingEntities(sources) : NONE;
  const sourceClaims = hasSources
    ? pending.flatMap((next) => claimOf(context, next, steered, previous.news) ?? [])
    : NONE;
  const want = steered?.course?.want ?? null;
  return {
    routes: withRequests(cell, routes, previous.sources, sources),
    sources,
    paths,
    news: updateNews(context, { paths, want, sourceClaims, occupants: steered, pending }, previous.news),
    occupants: steered,
    clearance,
    hold: holdOf(context, clearance, search),
    search,
    keptFor: keptForOf(context, steered, previous),
  };
}
