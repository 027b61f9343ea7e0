import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import { route, type Routes } from '../route.ts';
import { type Claim, receivedClaims, sameClaims, withOwnClaim } from './claims.ts';
import { type ClaimStatus, claimStatuses } from './downstream-status.ts';
import { cargoTicket, type OpenPlatoon, updateOpenPlatoon } from './issue-tickets.ts';
import { type RoomSearch, updateSearch } from './make-way.ts';
import type { PlatoonNotes } from './messages.ts';
import type { Ticket } from './ticket.ts';

/** Everything that a cell computes from its neighbors' notes at the start of a round, before anything moves. */
export interface CellPlan {
  readonly routes: Routes;
  /** One for each of the cell's sources. Null for a source that has nothing to place, or no steady route. */
  readonly openPlatoons: readonly (OpenPlatoon | null)[];
  /** The ticket of the entities on the cell. */
  readonly ticket: Ticket | null;
  readonly claims: readonly Claim[];
  readonly search: RoomSearch | null;
  readonly statuses: readonly ClaimStatus[];
}

/** The first phase of a round. `previous` may have been scrambled, so nothing here may assume that it is consistent. */
export function planRound(
  cell: Cell,
  cargo: Cargo,
  previous: CellPlan,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): CellPlan {
  const routes = route(cell, previous.routes, neighborNotes);
  const context = { cell, cargo, routes, neighborNotes, clock };

  let claims = receivedClaims(previous.claims, routes, neighborNotes);
  let { openPlatoons } = previous;
  if (openPlatoons.length > 0) {
    openPlatoons = openPlatoons.map((open, source) => updateOpenPlatoon(context, source, open, previous.statuses));
    for (const open of openPlatoons) claims = withOwnClaim(claims, routes, open?.ticket ?? null, 'source');
  }
  const ticket = cargoTicket(context, previous.ticket, claims);
  claims = withOwnClaim(claims, routes, ticket, 'cargo');

  const search = updateSearch(context, previous.search, claims, ticket);
  return {
    routes,
    openPlatoons,
    ticket,
    claims: sameClaims(previous.claims, claims) ? previous.claims : claims,
    search,
    statuses: reuseIfEqual(previous.statuses, claimStatuses(context, claims, search)),
  };
}
