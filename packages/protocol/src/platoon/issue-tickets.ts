/** Issues and replaces tickets: a source's, for the platoon that it is placing, and a cell's, for the entities on it. */
import { assert, at } from '@cellflow/base';
import type { Color } from '../cell.ts';
import { turnSize } from '../priority.ts';
import { steadyNext } from '../route.ts';
import { hasEntityDue } from '../source.ts';
import { type Claim, claimOf, type TicketHolder } from './claims.ts';
import { type ClaimStatus, mustGiveUp, receivedStatus, statusOf } from './downstream-status.ts';
import type { RoundContext } from './round-context.ts';
import { isOlder, older, type Ticket } from '../ticket.ts';

/** The platoon that a source is adding entities to, or will add to once the ticket's round has come. */
export interface OpenPlatoon {
  readonly ticket: Ticket;
  /** How many entities the source has placed under this ticket. The count stops at `batch`. */
  readonly size: number;
}

/**
 * How long a new ticket waits, in one-way trips along its route. Notes travel one hop per round. Entities that are
 * already on the floor wait one trip, for their claim to reach the target. A source waits a second trip for the
 * downstream status to come back, so that it places nothing on a route that is blocked.
 */
const TRIPS_TO_WAIT: Readonly<Record<TicketHolder, number>> = { cargo: 1, source: 2 };

/** The ticket that this cell would issue for the color now. Null while the color has no steady route. */
function newTicket({ cell, routes, clock }: RoundContext, color: Color, holder: TicketHolder): Ticket | null {
  const dist = at(routes.dist, color);
  if (dist === null || steadyNext(routes, color) === null) return null;
  // With only one color, no route can be blocked by another, so there is nothing to wait for.
  const delay = cell.config.colors.length > 1 ? TRIPS_TO_WAIT[holder] * (dist + 1) : 0;
  return { round: clock.round + delay, origin: cell.id, color };
}

/**
 * A ticket is valid if it has the right color and is no younger than one issued now. Otherwise a scrambled ticket from
 * the far future would stall its platoon. One from the far past needs no check: its platoon just goes first, once.
 */
function isValid(ticket: Ticket, issuedNow: Ticket): boolean {
  return ticket.color === issuedNow.color && !isOlder(issuedNow, ticket);
}

/** Keeps a source's open platoon, or starts a new one. Null if the source has nothing to place, or no steady route. */
export function updateOpenPlatoon(
  context: RoundContext,
  source: number,
  previous: OpenPlatoon | null,
  previousStatuses: readonly ClaimStatus[],
): OpenPlatoon | null {
  const { cell, cargo, routes, neighborNotes, clock } = context;
  const { color } = at(cell.sources, source);
  const hasEntityBy = (round: number): boolean =>
    hasEntityDue(cell, cargo, source, { round, draining: clock.draining });
  const issuedNow = newTicket(context, color, 'source');
  if (issuedNow === null || !hasEntityBy(issuedNow.round)) return null;
  // Behind one-way sides, entities on the source's own cell often have no room to make way for it. Other floors keep the
  // rule of revision 1, which looks only downstream.
  const onOwnCell = cell.config.hasOneWay ? statusOf(previousStatuses, color) : null;
  if (
    previous === null ||
    mustGiveUp(onOwnCell, previous.ticket) ||
    !isValid(previous.ticket, issuedNow) ||
    mustGiveUp(receivedStatus(routes, neighborNotes, color), previous.ticket)
  ) {
    return { ticket: issuedNow, size: 0 };
  }

  // A platoon that is full, or whose source has no entity due, ends only if a rival is waiting.
  const status = statusOf(previousStatuses, color);
  const mayEnd =
    previous.size >= turnSize(cell.config, status?.outranked) ||
    (previous.ticket.round <= clock.round && !hasEntityBy(clock.round));
  if (!mayEnd || !status?.rival) return previous;

  // The previous ticket claims the whole route, and the new claim follows it without a gap. So the new ticket need not
  // wait for a round trip, and gets the first round in which an entity is due.
  let { round } = clock;
  while (!hasEntityBy(round)) {
    assert(round < issuedNow.round, 'an entity is due by the round of a newly issued ticket');
    round++;
  }
  return { ticket: { ...issuedNow, round }, size: 0 };
}

/**
 * The ticket of the entities on the cell. If an older platoon of their color is upstream, they inherit its ticket,
 * because it cannot overtake them and must not wait for a younger ticket.
 */
export function cargoTicket(context: RoundContext, previous: Ticket | null, claims: readonly Claim[]): Ticket | null {
  const { cargo, routes, neighborNotes } = context;
  if (cargo.color === null) return null;
  const issuedNow = newTicket(context, cargo.color, 'cargo');
  if (issuedNow === null) return previous?.color === cargo.color ? previous : null;

  const ahead = receivedStatus(routes, neighborNotes, cargo.color);
  const own = previous !== null && isValid(previous, issuedNow) && !mustGiveUp(ahead, previous) ? previous : issuedNow;
  const upstream = claimOf(claims, cargo.color)?.ticket ?? null;
  return upstream === null || mustGiveUp(ahead, upstream) ? own : older(own, upstream);
}
