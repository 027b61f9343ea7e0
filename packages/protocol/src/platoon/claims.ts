/** Claims: a ticket lies on every cell that its platoon has yet to pass. They are worked out afresh in each round. */
import { at } from '@cellflow/base';
import type { Color, Port } from '../cell.ts';
import { deepEqual } from '../deep-equal.ts';
import type { NeighborNotes } from '../policy.ts';
import { heading, type Routes } from '../route.ts';
import type { ClaimNote, PlatoonNotes } from './messages.ts';
import { byAge, isOlder, isSame, older, type Ticket } from './ticket.ts';

/** A color's steady route from a cell. */
export interface Leg {
  readonly dist: number;
  /** Null on a target. */
  readonly next: Port | null;
}

/** A cell has at most one for each color, and keeps them from the oldest to the youngest. */
export interface Claim extends Leg {
  /** The oldest of its color on this cell or upstream of it. */
  readonly ticket: Ticket;
  /** The neighbors that send the color here. */
  readonly feeders: readonly Port[];
  /** The color comes from more than one neighbor or source, and these compete like colors. */
  readonly merges: boolean;
}

export const NO_CLAIMS: readonly Claim[] = [];
const NOBODY: readonly Port[] = [];

export function oldestClaim(claims: readonly Claim[]): Ticket | null {
  return claims[0]?.ticket ?? null;
}

/** The claim, if any, that entities of this color are in the way of. */
export function blockedClaim(claims: readonly Claim[], color: Color | null): Ticket | null {
  const claim = oldestClaim(claims);
  return color !== null && claim?.color !== color ? claim : null;
}

export function claimOf(claims: readonly Claim[], color: Color): Claim | null {
  for (const claim of claims) if (claim.ticket.color === color) return claim;
  return null;
}

function steadyLeg(routes: Routes, color: Color): Leg | null {
  const [dist, next] = [at(routes.dist, color), heading(routes, color)];
  return dist === 0 || (dist !== null && next !== null) ? { dist, next } : null;
}

function withClaim(claims: readonly Claim[], ticket: Ticket, leg: Leg, feeder: Port | null, merges: boolean): Claim[] {
  const known = claimOf(claims, ticket.color);
  const feeders = known?.feeders ?? NOBODY;
  const claim = {
    ticket: older(known?.ticket ?? null, ticket),
    dist: leg.dist,
    next: leg.next,
    feeders: feeder === null ? feeders : [...feeders, feeder],
    merges: known !== null && (known.merges || merges),
  };
  if (claims.length === 0) return [claim];
  return [...claims.filter((other) => other !== known), claim].sort((a, b) => byAge(a.ticket, b.ticket));
}

/** Adds the claim of the cell's own source or entities. They make none without a steady route. */
export function withOwnClaim(
  claims: readonly Claim[],
  routes: Routes,
  ticket: Ticket | null,
  holder: 'source' | 'cargo',
): readonly Claim[] {
  if (ticket === null) return claims;
  if (holder === 'cargo' && !isOlder(ticket, claimOf(claims, ticket.color)?.ticket ?? null)) return claims;
  const leg = steadyLeg(routes, ticket.color);
  return leg ? withClaim(claims, ticket, leg, null, holder === 'source') : claims;
}

/**
 * The claims that neighbors pass on.
 *
 * News of a lost route reaches the far end of a claim before it reaches the platoon. If the claim ended there and then,
 * a younger platoon would drive in toward one that is still coming. So a cell without a steady route keeps to its last
 * one for as long as it is fed, and the claim is withdrawn from the platoon's end.
 */
export function heardClaims(
  old: readonly Claim[],
  routes: Routes,
  neighborNotes: NeighborNotes<PlatoonNotes>,
): readonly Claim[] {
  let claims = NO_CLAIMS;
  for (let port = 0; port < neighborNotes.length; port++) {
    const note = neighborNotes[port]?.claim;
    if (!note) continue;
    for (const { ticket, dist } of note) {
      const steady = steadyLeg(routes, ticket.color);
      const leg = steady ?? claimOf(old, ticket.color);
      // Settled routes have no loops. Last ones might, so on those only a farther neighbor is believed.
      if (leg && leg.next !== port && (steady || dist > leg.dist)) claims = withClaim(claims, ticket, leg, port, true);
    }
  }
  return claims;
}

function sameClaim(a: Claim, b: Claim | undefined): boolean {
  if (a.dist !== b?.dist || a.next !== b.next || a.merges !== b.merges) return false;
  return isSame(a.ticket, b.ticket) && deepEqual(a.feeders, b.feeders);
}

/** Quicker than `same`, which matters because every busy cell asks in every round. */
export function sameClaims(a: readonly Claim[], b: readonly Claim[]): boolean {
  return a.length === b.length && a.every((claim, index) => sameClaim(claim, b[index]));
}

/** `shown` is returned if it is still true. */
export function claimNote(claims: readonly Claim[], port: Port, published: ClaimNote | null): ClaimNote | null {
  let count = 0;
  let holds = true;
  for (const { ticket, dist, next } of claims) {
    if (next !== port) continue;
    const entry = published?.[count++];
    holds &&= entry?.ticket === ticket && entry.dist === dist;
  }
  if (holds && count === (published?.length ?? 0)) return published;
  const onward = claims.filter(({ next }) => next === port);
  return onward.length === 0 ? null : onward.map(({ ticket, dist }) => ({ ticket, dist }));
}
