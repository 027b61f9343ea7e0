/** One round of one cell under policy `weave`: plan, slide, cross, place. docs/weave.md explains the rules. */
import { at } from '@cellflow/base';
import type { Cargo } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { cross, type Crossing, type CrossingResult, hasOffers, nothingCrossed } from '../crossing/cross.ts';
import type { Refusal } from '../crossing/messages.ts';
import { canReachSide, slideOrCloseUp } from '../crossing/move-within-cell.ts';
import { makingWayFor, markOccupied } from '../making-way/search.ts';
import type { CellState, Clock, RoundResult, Steps } from '../policy.ts';
import { place } from '../source.ts';
import { offerRefusal, placingRefusal } from './admit.ts';
import { clearanceOf, strongerClearance } from './clearance.ts';
import type { Control } from './control.ts';
import { directionOf, withCourse } from './course.ts';
import type { Offer } from './messages.ts';
import { afterMove, clearedTicket, hasFirstLeft, joinedBy, newOccupants, type Occupants } from './occupants.ts';
import { type CellPlan, planRound } from './plan.ts';
import { newRank, offeredReach, type Rank, rankOnLanding } from './rank.ts';
import type { Neighbors, RoundContext } from './round-context.ts';
import { updateRoutes } from './routes.ts';
import { afterPlacing, type ReadySource, readySource, type Source } from './sources.ts';
import { streakAfter } from './turns.ts';

/** A round after its plan and its slide. */
interface Started {
  readonly context: RoundContext;
  readonly plan: CellPlan;
  readonly ready: ReadySource | null;
  readonly moving: Port | null;
  readonly afterSlide: Cargo;
}

function start(cell: Cell, { cargo, control }: CellState<Control>, neighbors: Neighbors, clock: Clock): Started {
  const routes = updateRoutes(cell, control.routes, control.paths, neighbors);
  const context = { cell, cargo, routes, streak: control.streak, neighbors, clock };
  const plan = planRound(context, control);
  const ready = plan.sources.length > 0 ? readySource(plan.sources, plan.news) : null;
  const moving = directionOf(context, plan.occupants, plan.search);
  const afterSlide = slideOrCloseUp(cell, cargo, moving, plan.search?.closeUpFor ?? null);
  return { context, plan, ready, moving, afterSlide };
}

/** Entities that yield slide up to the side that they head for, but do not cross it. */
function sideToCross(occupants: Occupants | null, direction: Port | null): Port | null {
  return occupants?.course?.yielding ? null : direction;
}

function crossingOf({ context, plan, ready, moving, afterSlide }: Started, asked: Port | null): Crossing<Offer> {
  const { occupants, search } = plan;
  return {
    round: context.clock.round,
    afterSlide,
    asked,
    moving: sideToCross(occupants, moving),
    offerOf: ({ color, points }) => {
      const rank = occupants?.rank ?? newRank(context, color);
      const pushedBy = makingWayFor(search);
      const reach = offeredReach(rank, pushedBy !== null, context.neighbors);
      return { color, ticket: rank.ticket, pushedBy, points, reach, setbacks: rank.setbacks };
    },
    refusalOf: (offer, port) => offerRefusal(context, plan, ready?.next ?? null, offer, port),
  };
}

interface Placement {
  readonly cargo: Cargo;
  readonly sources: readonly Source[];
  /** The rank of the entity that was placed, if one was. */
  readonly rank: Rank | null;
  readonly refusal: Refusal | null;
}

/** Places the entity of the source that is ready, unless the cell has let a neighbor's entities in. */
function placeNext({ context, plan, ready }: Started, crossed: CrossingResult<Offer>): Placement | null {
  if (ready === null || crossed.signal !== null) return null;
  const { sources } = plan;
  const { index, next } = ready;
  const refusal = placingRefusal(context, plan, next);
  const cargo = refusal ? null : place(context.cell, index, context.cargo, crossed.cargo, context.clock.round);
  if (cargo === null) return { cargo: crossed.cargo, sources, rank: null, refusal };
  return { cargo, sources: sources.with(index, afterPlacing(at(sources, index), next)), rank: next.rank, refusal };
}

function finish(started: Started, crossed: CrossingResult<Offer>): CellState<Control> {
  const { context, plan, moving, afterSlide } = started;
  const { landed, refusal, signal } = crossed;
  const placement = placeNext(started, crossed);
  const { cargo } = placement ?? crossed;

  let { occupants, clearance, search } = plan;
  const streak =
    occupants && hasFirstLeft(context.cargo, crossed.cargo)
      ? streakAfter(context.streak, occupants.turn)
      : context.streak;
  occupants =
    occupants && crossed.stayed ? afterMove(context, occupants, afterSlide !== context.cargo, crossed.cargo) : null;
  const arrivals = landed?.ticket ? rankOnLanding(context, landed.ticket, landed) : placement?.rank;
  if (arrivals) {
    // Arrivals publish their course and their clearance at once, so that they lose no round on each cell.
    occupants = occupants
      ? joinedBy(occupants, arrivals)
      : withCourse({ ...context, cargo }, newOccupants(context, arrivals), search);
    clearance = strongerClearance(clearance, clearanceOf(occupants.rank));
  }

  // Asking wakes the neighbor, so a cell asks only if an entity can reach the side in the next round.
  const toward = sideToCross(occupants, directionOf(context, occupants, search));
  const asks = toward !== null && canReachSide(context.cell, cargo, toward) ? toward : null;
  if (occupants) search = markOccupied(search, clearedTicket(occupants));

  const { routes, paths, news, hold, keptFor } = plan;
  const { sources } = placement ?? plan;
  const sourceRefusal = placement?.refusal ?? null;
  return {
    cargo,
    control: {
      routes,
      sources,
      paths,
      news,
      occupants,
      clearance,
      hold,
      search,
      keptFor,
      streak,
      asks,
      moving,
      refusal,
      sourceRefusal,
      signal,
    },
  };
}

export function* round(
  cell: Cell,
  state: CellState<Control>,
  neighbors: Neighbors,
  clock: Clock,
): Steps<RoundResult<Control>> {
  const started = start(cell, state, neighbors, clock);
  const { asks } = state.control;
  const crossed = hasOffers(asks, neighbors)
    ? yield* cross(cell, neighbors, crossingOf(started, asks))
    : nothingCrossed(started.afterSlide);
  return { state: finish(started, crossed), delivered: crossed.delivered };
}
