/** One round of one cell under policy `platoon`: plan, slide, cross, place. */
import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import type { CellState, Clock, NeighborNotes, RoundResult, Steps } from '../policy.ts';
import { hasDue, place } from '../source.ts';
import { oldestClaim, withOwnClaim } from './claims.ts';
import type { Control } from './control.ts';
import { course, mayGo } from './direction.ts';
import { askers, cross, nothingCrossed } from './cross.ts';
import type { PlatoonNotes } from './messages.ts';
import { makePlan, type Plan } from './plan.ts';
import { filled } from './make-way.ts';
import { canReach, leaders, pack, slide } from './slide.ts';
import { isSame } from './ticket.ts';

interface Placed extends Pick<Plan, 'ticket' | 'releases'> {
  readonly cargo: Cargo;
}

/** A source is admitted like a neighbor: only under the cell's oldest claim. */
function placeNext(cell: Cell, plan: Plan, before: Cargo, after: Cargo, clock: Clock): Placed | null {
  const source = plan.releases.findIndex((open) => open && isSame(open.ticket, oldestClaim(plan.claims)));
  const open = plan.releases[source];
  if (!open || !mayGo(plan, open.ticket, clock.round) || !hasDue(cell, before, source, clock)) return null;
  const cargo = place(cell, source, before, after, clock.round);
  if (!cargo) return null;
  const size = Math.min(cell.config.batch, open.size + 1);
  return { cargo, ticket: open.ticket, releases: plan.releases.with(source, { ticket: open.ticket, size }) };
}

export function* round(
  cell: Cell,
  { cargo: before, control: old }: CellState<Control>,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): Steps<RoundResult<Control>> {
  // Plan
  const plan = makePlan(cell, before, old, neighborNotes, clock);

  // Slide
  const moving = course(plan, before.color, plan.ticket, clock.round);
  const packFor = plan.search?.packFor ?? null;
  const slid = moving !== null ? slide(cell, before, moving) : packFor !== null ? pack(cell, before, packFor) : before;

  // Cross. The course may have changed since the cell asked. The neighbor waits for an offer all the same.
  const asked = old.asks !== null && neighborNotes[old.asks] ? old.asks : null;
  const ready = asked !== null && asked === moving ? leaders(cell, slid, asked) : [];
  const asking = askers(neighborNotes);
  const crossed =
    asked !== null || asking.length > 0
      ? yield* cross(cell, plan, slid, ready, asked, asking)
      : nothingCrossed(slid, plan.ticket);
  const { delivered, refusal, signal } = crossed;

  // Place
  const mayPlace = cell.sources.length > 0 && signal === null;
  const placed = mayPlace ? placeNext(cell, plan, before, crossed.cargo, clock) : null;
  const { cargo, ticket } = placed ?? crossed;
  const { releases } = placed ?? plan;

  // Asking wakes the neighbor, so a cell asks only for a round in which an entity can cross.
  const next = course(plan, cargo.color, ticket, clock.round + 1);
  const asks = next !== null && canReach(cell, cargo, next) ? next : null;
  const { routes, warnings } = plan;
  const search = cargo.color === null ? plan.search : filled(plan.search, ticket);
  // Newcomers claim at once: a claim that lapsed for one round would call off the search that brought them here.
  const claims = signal === null ? plan.claims : withOwnClaim(plan.claims, routes, ticket, 'cargo');
  const control = { routes, releases, ticket, claims, search, warnings, asks, moving, refusal, signal };
  return { state: { cargo, control }, delivered };
}
