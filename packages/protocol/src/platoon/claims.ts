/**
 * Claims: a platoon's ticket reserves every cell from the platoon to its target. A cell recomputes its claims in every
 * round and passes them downstream, so a claim extends by one hop per round and ends when the platoon has passed.
 */
import { at } from '@cellflow/base';
import type { Color, Port } from '../cell.ts';
import { deepEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import { NO_PORTS, withPort } from '../port-lists.ts';
import { type Routes, steadyNext } from '../route.ts';
import type { ClaimNote, PlatoonNotes } from './messages.ts';
import { byAge, isOlder, isSame, older, type Ticket } from '../ticket.ts';

/** One color's `dist` and `next` on this cell, taken at a time when the distance was steady. */
interface SteadyRoute {
  readonly dist: number;
  /** Null on a target. */
  readonly next: Port | null;
}

/** A cell has at most one claim for each color, and keeps its claims sorted oldest first. */
export interface Claim extends SteadyRoute {
  /** The oldest ticket of this color on this cell or upstream of it. */
  readonly ticket: Ticket;
  /** The neighbors that pass a claim of this color to this cell. */
  readonly upstream: readonly Port[];
  /** True if the color comes from more than one neighbor or source. Those must take turns, as different colors do. */
  readonly merges: boolean;
}

/** What on a cell can hold a ticket: one of its sources, or its entities. */
export type TicketHolder = 'source' | 'cargo';

export const NO_CLAIMS: readonly Claim[] = [];

export function oldestClaim(claims: readonly Claim[]): Ticket | null {
  return claims[0]?.ticket ?? null;
}

/** Whether the claims are in strict order of age. `oldestClaim` relies on that. */
export function isOldestFirst(claims: readonly Claim[]): boolean {
  for (let index = 1; index < claims.length; index++) {
    if (!isOlder(at(claims, index - 1).ticket, at(claims, index).ticket)) return false;
  }
  return true;
}

export function claimOf(claims: readonly Claim[], color: Color): Claim | null {
  for (const claim of claims) if (claim.ticket.color === color) return claim;
  return null;
}

function steadyRoute(routes: Routes, color: Color): SteadyRoute | null {
  const dist = at(routes.dist, color);
  const next = steadyNext(routes, color);
  return dist === 0 || (dist !== null && next !== null) ? { dist, next } : null;
}

/** Adds a claim for `ticket`. If its color already has one, the two are combined under the older ticket. */
function withClaim(claims: readonly Claim[], ticket: Ticket, route: SteadyRoute, from: Port | TicketHolder): Claim[] {
  const existing = claimOf(claims, ticket.color);
  const upstream = existing?.upstream ?? NO_PORTS;
  const claim = {
    ticket: older(existing?.ticket ?? null, ticket),
    dist: route.dist,
    next: route.next,
    upstream: typeof from === 'number' ? withPort(upstream, from) : upstream,
    // Entities that are already on the cell are not a second inflow.
    merges: existing !== null && (existing.merges || from !== 'cargo'),
  };
  if (claims.length === 0) return [claim];
  return [...claims.filter((other) => other !== existing), claim].sort((a, b) => byAge(a.ticket, b.ticket));
}

/** Adds the claim of the cell's own source or entities. Without a steady route they claim nothing. */
export function withOwnClaim(
  claims: readonly Claim[],
  routes: Routes,
  ticket: Ticket | null,
  holder: TicketHolder,
): readonly Claim[] {
  if (ticket === null) return claims;
  if (holder === 'cargo' && !isOlder(ticket, claimOf(claims, ticket.color)?.ticket ?? null)) return claims;
  const route = steadyRoute(routes, ticket.color);
  return route ? withClaim(claims, ticket, route, holder) : claims;
}

/**
 * The claims that upstream neighbors pass to this cell.
 *
 * When a route breaks, the cells near the break find out before the platoon does. If they dropped the claim at once, a
 * younger platoon could enter them and meet the older one, which is still moving. So a cell that has lost its steady
 * route uses its last one for as long as a neighbor passes it the claim. The claim is then withdrawn in order, starting
 * at the platoon.
 */
export function receivedClaims(
  previous: readonly Claim[],
  routes: Routes,
  neighborNotes: NeighborNotes<PlatoonNotes>,
): readonly Claim[] {
  let claims = NO_CLAIMS;
  for (let port = 0; port < neighborNotes.length; port++) {
    const note = neighborNotes[port]?.claim;
    if (!note) continue;
    for (const { ticket, dist: senderDist } of note) {
      const current = steadyRoute(routes, ticket.color);
      const route = current ?? claimOf(previous, ticket.color);
      if (!route || route.next === port) continue;
      // Remembered routes may form a loop, in which a claim would circulate forever. So on a remembered route, the
      // sender must be farther from the target than this cell.
      if (current || senderDist > route.dist) claims = withClaim(claims, ticket, route, port);
    }
  }
  return claims;
}

function sameClaim(a: Claim, b: Claim | undefined): boolean {
  if (a.dist !== b?.dist || a.next !== b.next || a.merges !== b.merges) return false;
  return isSame(a.ticket, b.ticket) && deepEqual(a.upstream, b.upstream);
}

/** Faster than `deepEqual`, which matters because every active cell compares its claims in every round. */
export function sameClaims(a: readonly Claim[], b: readonly Claim[]): boolean {
  return a.length === b.length && a.every((claim, index) => sameClaim(claim, b[index]));
}

/** The claims whose routes continue to the neighbor at `port`. Returns `published` itself if it is up to date. */
export function claimNote(claims: readonly Claim[], port: Port, published: ClaimNote | null): ClaimNote | null {
  let count = 0;
  let upToDate = true;
  for (const { ticket, dist, next } of claims) {
    if (next !== port) continue;
    const entry = published?.[count++];
    upToDate &&= entry?.ticket === ticket && entry.dist === dist;
  }
  if (upToDate && count === (published?.length ?? 0)) return published;
  const note = [];
  for (const { ticket, dist, next } of claims) if (next === port) note.push({ ticket, dist });
  return note.length === 0 ? null : note;
}
