/**
 * Deadlock detection, after Mitchell and Merritt. Entities wait for one cell at a time. Each waiting cell publishes the
 * best candidate for ending a deadlock among itself and those that it waits for, directly or not. If a cell's own
 * candidacy comes back to it, the waits form a cycle, and it is the one cell of that cycle that acts.
 */
import type { CellId } from '@cellflow/geometry';
import type { Color, Port } from '../cell.ts';
import { byAge, type Ticket } from '../ticket.ts';
import type { Candidate, WeaveNotes } from './messages.ts';
import { type RoundContext, statusFrom } from './round-context.ts';
import { costOf } from './routes.ts';
import { wayAside } from './step-aside.ts';

/** The cost of a candidate that cannot step aside, and would have its way cleared instead. */
export const CLEARING_COST = 100;

/** How long entities wait for others that have no route, before they have them moved. A route may be about to arrive. */
const STRANDED_ROUNDS = 2;

/** What the waiting entities bring to the detection. */
export interface Waiter {
  readonly ticket: Ticket;
  readonly setbacks: number;
  readonly want: Port;
  readonly yielding: boolean;
}

export interface Wait {
  readonly port: Port;
  /** The round since which the entities have waited for that neighbor. */
  readonly since: number;
  readonly candidate: Candidate | null;
  /** Set if this cell must act. `waiter` is the cell that waits for it in the cycle, or null if there is no cycle. */
  readonly deadlock: { readonly waiter: CellId | null } | null;
}

/** The cheaper candidate is better. Of equals, the younger entity steps aside, and the older has its way cleared. */
function isBetter(a: Candidate, b: Candidate): boolean {
  const age = a.cost < CLEARING_COST ? byAge(b.ticket, a.ticket) : byAge(a.ticket, b.ticket);
  return (a.cost - b.cost || age || a.cell - b.cell) < 0;
}

export function relayed({ ticket, cell, cost, waiter, hops }: Candidate, by: CellId | null = null): Candidate {
  return { ticket, cell, cost, waiter: waiter ?? by, hops: hops + 1 };
}

/** Entities that wait for their own color gain nothing by having their way cleared. */
function ownCandidacy(context: RoundContext, waiter: Waiter, occupant: Color | null): Candidate | null {
  const { ticket, setbacks, yielding } = waiter;
  const isBlocked = occupant !== null && occupant !== ticket.color;
  const cost = wayAside(context, ticket.color, setbacks)?.cost ?? (isBlocked ? CLEARING_COST + Number(yielding) : null);
  return cost === null ? null : { ticket, cell: context.cell.id, cost, waiter: null, hops: 0 };
}

/** The candidate of the entities on the wanted cell. If it is empty, that of the opposed entities in the stretch. */
function awaitedCandidate({ neighbors }: RoundContext, { ticket, want }: Waiter, notes: WeaveNotes): Candidate | null {
  const awaited = notes.state.color === null ? statusFrom(neighbors, want, ticket.color)?.stretch?.against : notes.wait;
  return awaited?.candidate ?? null;
}

/** Null if the entities wait for nobody. */
export function updateWait(context: RoundContext, waiter: Waiter, previous: Wait | null): Wait | null {
  const { cell, neighbors, clock } = context;
  const { ticket, want: port, yielding } = waiter;
  const notes = neighbors[port];
  if (!notes || (notes.state.color === null && !yielding)) return null;
  const occupant = notes.state.color;
  const since = previous?.port === port ? Math.min(previous.since, clock.round) : clock.round;
  const waitedRounds = clock.round - since;

  // News that is older than this wait may be about a wait that has ended. The second limit ends a candidacy that
  // circles in a cycle which its cell is not part of. A cycle passes a cell at most once in each direction.
  const heard = awaitedCandidate(context, waiter, notes);
  const isCurrent = heard !== null && heard.hops < Math.min(waitedRounds, 2 * cell.config.cellCount);
  const received = isCurrent ? relayed(heard, cell.id) : null;
  const own = ownCandidacy(context, waiter, occupant);
  const hasReturned = received?.cell === cell.id;

  let deadlock: Wait['deadlock'] = null;
  if (hasReturned && received.cost === own?.cost) deadlock = { waiter: received.waiter };
  else if (occupant !== null && occupant !== ticket.color && costOf(notes.route, occupant) === null) {
    if (waitedRounds > STRANDED_ROUNDS) deadlock = { waiter: null };
  }
  const candidate = !received || hasReturned || (own && isBetter(own, received)) ? own : received;
  return { port, since, candidate, deadlock };
}
