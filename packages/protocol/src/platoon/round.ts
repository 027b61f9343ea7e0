/** One round of one cell under policy `platoon`: plan, slide, cross, place. docs/platoon.md explains the rules. */
import { assert } from '@cellflow/base';
import type { Cargo } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import type { CellState, Clock, NeighborNotes, RoundResult, Steps } from '../policy.ts';
import { hasEntityDue, place } from '../source.ts';
import { oldestClaim, withOwnClaim } from './claims.ts';
import type { Control } from './control.ts';
import { cross, type Crossing, type CrossingResult, hasOffers, nothingCrossed } from '../crossing/cross.ts';
import type { CrossingOffer } from '../crossing/messages.ts';
import { priorityRefusal } from './admit.ts';
import { directionOf, mayProceed } from './direction.ts';
import { makingWayFor, markOccupied } from '../making-way/search.ts';
import type { PlatoonNotes } from './messages.ts';
import { canReachSide, slideOrCloseUp } from '../crossing/move-within-cell.ts';
import type { CellPlan } from './plan.ts';
import { cachedPlan } from './settled-plan.ts';
import { isSame, older } from '../ticket.ts';

interface Placement extends Pick<CellPlan, 'ticket' | 'openPlatoons'> {
  readonly cargo: Cargo;
}

/**
 * Places one entity from the source whose ticket is the cell's oldest claim, so that a source waits its turn like a
 * neighbor. `before` is the cargo at the start of the round, and `after` is the cargo after the crossing.
 */
function placeNext(cell: Cell, plan: CellPlan, before: Cargo, after: Cargo, clock: Clock): Placement | null {
  const source = plan.openPlatoons.findIndex((open) => open && isSame(open.ticket, oldestClaim(plan.claims)));
  const open = plan.openPlatoons[source];
  if (!open || !mayProceed(plan, open.ticket, clock.round) || !hasEntityDue(cell, before, source, clock)) return null;
  const cargo = place(cell, source, before, after, clock.round);
  if (!cargo) return null;
  const { ticket } = open;
  assert(ticket.color === cargo.color, "a source's ticket has the color of the entities that it places");
  const size = Math.min(cell.config.batch, open.size + 1);
  return { cargo, ticket, openPlatoons: plan.openPlatoons.with(source, { ticket, size }) };
}

/** A round up to the crossing. */
interface StartedRound {
  readonly plan: CellPlan;
  readonly before: Cargo;
  readonly afterSlide: Cargo;
  /** The neighbor that the entities moved toward. */
  readonly moving: Port | null;
}

function planAndSlide(
  cell: Cell,
  { cargo: before, control }: CellState<Control>,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): StartedRound {
  const plan = cachedPlan(cell, before, control, neighborNotes, clock);
  const moving = directionOf(plan, before.color, plan.ticket, clock.round);
  const closeUpFor = plan.search?.closeUpFor ?? null;
  assert(moving === null || neighborNotes[moving], 'entities move only toward a live neighbor');
  assert(moving === null || closeUpFor === null, 'entities do not move on and close up in the same round');
  return { plan, before, afterSlide: slideOrCloseUp(cell, before, moving, closeUpFor), moving };
}

function crossingOf(
  { plan, afterSlide, moving }: StartedRound,
  asked: Port | null,
  round: number,
): Crossing<CrossingOffer> {
  return {
    round,
    afterSlide,
    asked,
    moving,
    offerOf: ({ color, points }) => ({ color, ticket: plan.ticket, pushedBy: makingWayFor(plan.search), points }),
    refusalOf: (offer) => priorityRefusal(plan, afterSlide, offer),
  };
}

function placeAndAsk(
  cell: Cell,
  { plan, before, moving }: StartedRound,
  crossed: CrossingResult<CrossingOffer>,
  clock: Clock,
): RoundResult<Control> {
  const { delivered, refusal, signal } = crossed;

  // Place, unless the cell has let a neighbor's entities in.
  const mayPlace = cell.sources.length > 0 && signal === null;
  const placed = mayPlace ? placeNext(cell, plan, before, crossed.cargo, clock) : null;
  const { cargo } = placed ?? crossed;
  // A cell has one ticket for all its entities, so arrivals and those already here share the older one.
  const ticket = placed?.ticket ?? older(crossed.stayed ? plan.ticket : null, crossed.landed?.ticket ?? null);
  const { openPlatoons } = placed ?? plan;

  // Asking wakes the neighbor, so a cell asks only if an entity can reach the side in the next round.
  const next = directionOf(plan, cargo.color, ticket, clock.round + 1);
  const asks = next !== null && canReachSide(cell, cargo, next) ? next : null;
  const search = cargo.color === null ? plan.search : markOccupied(plan.search, ticket);
  // Entities that have just arrived claim their route at once. If a platoon that is backing up dropped its claim for
  // one round, that would end the search that is pushing it.
  const { routes, statuses } = plan;
  const claims = signal === null ? plan.claims : withOwnClaim(plan.claims, routes, ticket, 'cargo');
  const control = { routes, openPlatoons, ticket, claims, search, statuses, asks, moving, refusal, signal };
  return { state: { cargo, control }, delivered };
}

export function* round(
  cell: Cell,
  state: CellState<Control>,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): Steps<RoundResult<Control>> {
  const started = planAndSlide(cell, state, neighborNotes, clock);
  const crossed = hasOffers(state.control.asks, neighborNotes)
    ? yield* cross(cell, neighborNotes, crossingOf(started, state.control.asks, clock.round))
    : nothingCrossed(started.afterSlide);
  return placeAndAsk(cell, started, crossed, clock);
}
