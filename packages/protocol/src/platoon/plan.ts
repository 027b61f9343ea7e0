import { assert, at } from '@cellflow/base';
import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import { route, type Routes, steadyNext } from '../route.ts';
import { type Claim, isOldestFirst, oldestClaim, receivedClaims, sameClaims, withOwnClaim } from './claims.ts';
import { type ClaimStatus, claimStatuses } from './downstream-status.ts';
import { cargoTicket, type OpenPlatoon, updateOpenPlatoon } from './issue-tickets.ts';
import { type RoomSearch, updateSearch } from '../making-way/search.ts';
import type { PlatoonNotes } from './messages.ts';
import type { Ticket } from '../ticket.ts';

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

/**
 * The first phase of a round. `previous` may have been scrambled, and a faulty neighbor may publish any note that matches
 * its schema. So an assertion may check what this round has computed, but never the values in those inputs.
 */
export function planRound(
  cell: Cell,
  cargo: Cargo,
  previous: CellPlan,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): CellPlan {
  assert(neighborNotes.length === cell.neighbors.length, 'there is one entry of notes for each neighbor');
  assert(previous.openPlatoons.length === cell.sources.length, 'there is one entry of openPlatoons for each source');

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
  assert(ticket === null || ticket.color === cargo.color, "a cell's ticket has the color of its entities");
  assert(isOldestFirst(claims), 'claims are sorted oldest first');

  const { color } = cargo;
  const searchInput = {
    cell,
    neighborNotes,
    color,
    ticket,
    next: steadyNext(routes, color),
    dist: color === null ? null : at(routes.dist, color),
    claim: oldestClaim(claims),
  };
  const search = updateSearch(searchInput, previous.search);
  return {
    routes,
    openPlatoons,
    ticket,
    claims: sameClaims(previous.claims, claims) ? previous.claims : claims,
    search,
    statuses: reuseIfEqual(previous.statuses, claimStatuses(context, claims, search)),
  };
}
