/**
 * A cache that changes no result. While a platoon flows, each of its cells makes the same plan from the same inputs in
 * every round. All inputs are immutable, so a cell can tell by their identity alone that this is such a round.
 */
import type { Cargo } from '../cargo.ts';
import type { Cell, Color } from '../cell.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import type { PlatoonNotes } from './messages.ts';
import { type CellPlan, planRound } from './plan.ts';

/** The inputs from which a plan was made again, unchanged. */
interface Settled {
  readonly plan: CellPlan;
  readonly color: Color | null;
  readonly neighborNotes: NeighborNotes<PlatoonNotes>;
}

const settledPlans = new WeakMap<Cell, Settled>();

/** The round matters only to a source, and to a ticket whose round has not passed. */
function ignoresClock(cell: Cell, { ticket }: CellPlan, { round }: Clock): boolean {
  return cell.sources.length === 0 && ticket !== null && ticket.round < round;
}

/** `planRound` keeps the identity of each part that it does not change. */
function isSamePlan(a: CellPlan, b: CellPlan): boolean {
  const { routes, ticket, claims, search, statuses } = a;
  return (
    routes === b.routes && ticket === b.ticket && claims === b.claims && search === b.search && statuses === b.statuses
  );
}

/** A plan reads everything in a neighbor's notes except `asks`. */
function haveSameNotes(a: NeighborNotes<PlatoonNotes>, b: NeighborNotes<PlatoonNotes>): boolean {
  for (let port = 0; port < a.length; port++) {
    const ours = a[port];
    const theirs = b[port];
    if (ours === theirs) continue;
    if (!ours || ours.claim !== theirs?.claim || ours.ahead !== theirs.ahead || ours.room !== theirs.room) return false;
    if (ours.state.dist !== theirs.state.dist || ours.state.closed !== theirs.state.closed) return false;
  }
  return true;
}

/** Returns what `planRound` would. */
export function cachedPlan(
  cell: Cell,
  cargo: Cargo,
  previous: CellPlan,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): CellPlan {
  if (!ignoresClock(cell, previous, clock)) return planRound(cell, cargo, previous, neighborNotes, clock);
  const settled = settledPlans.get(cell);
  if (
    settled?.color === cargo.color &&
    isSamePlan(settled.plan, previous) &&
    haveSameNotes(settled.neighborNotes, neighborNotes)
  )
    return previous;
  const plan = planRound(cell, cargo, previous, neighborNotes, clock);
  if (isSamePlan(plan, previous)) settledPlans.set(cell, { plan, color: cargo.color, neighborNotes });
  return plan;
}
