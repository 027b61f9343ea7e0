/** The first half of a round: all that a cell works out from its neighbors' notes, before anything moves. */
import type { Cargo } from '../cargo.ts';
import type { Cell } from '../cell.ts';
import { reuseIfEqual } from '../deep-equal.ts';
import type { Clock, NeighborNotes } from '../policy.ts';
import { route, type Routes } from '../route.ts';
import { type Claim, heardClaims, sameClaims, withOwnClaim } from './claims.ts';
import type { PlatoonNotes } from './messages.ts';
import { warn, type Warning } from './downstream-status.ts';
import { cargoTicket, type Release, release } from './issue-tickets.ts';
import { type Search, search } from './make-way.ts';
import type { Ticket } from './ticket.ts';

export interface Plan {
  readonly routes: Routes;
  /** By source; null for one with nothing to place. */
  readonly releases: readonly (Release | null)[];
  /** That of the entities on the cell. */
  readonly ticket: Ticket | null;
  readonly claims: readonly Claim[];
  readonly search: Search | null;
  readonly warnings: readonly Warning[];
}

export function makePlan(
  cell: Cell,
  cargo: Cargo,
  old: Plan,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  clock: Clock,
): Plan {
  const routes = route(cell, old.routes, neighborNotes);
  const situation = { cell, cargo, routes, neighborNotes, clock };

  let claims = heardClaims(old.claims, routes, neighborNotes);
  let { releases } = old;
  if (releases.length > 0) {
    releases = releases.map((open, source) => release(situation, source, open, old.warnings));
    for (const open of releases) claims = withOwnClaim(claims, routes, open?.ticket ?? null, 'source');
  }
  const ticket = cargoTicket(situation, old.ticket, claims);
  claims = withOwnClaim(claims, routes, ticket, 'cargo');

  const searching = search(situation, old.search, claims, ticket);
  return {
    routes,
    releases,
    ticket,
    claims: sameClaims(old.claims, claims) ? old.claims : claims,
    search: searching,
    warnings: reuseIfEqual(old.warnings, warn(situation, claims, searching)),
  };
}
