/**
 * Downstream status: backpressure that travels up a claim, one hop per round, in the `ahead` note. It makes a source end
 * its platoon when there is a rival, makes platoons hold while a cell ahead is being cleared, and makes a platoon give
 * up its ticket when that cell cannot be cleared.
 */
import { at } from '@cellflow/base';
import type { Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import { outranks } from '../priority.ts';
import type { Routes } from '../route.ts';
import { type Claim, oldestClaim } from './claims.ts';
import { blockedClaim, makingWayFor, type RoomSearch } from '../making-way/search.ts';
import type { DownstreamStatus, PlatoonNotes } from './messages.ts';
import type { RoundContext } from './round-context.ts';
import { isSame, older, type Ticket } from '../ticket.ts';

/** The status of one of the cell's claims, with the neighbors that the claim comes from. */
export interface ClaimStatus {
  readonly status: DownstreamStatus;
  readonly upstream: readonly Port[];
}

export const NO_STATUSES: readonly ClaimStatus[] = [];

/**
 * The status that the next cell on the color's route publishes. Distances decrease along a route, so a status cannot
 * circulate in a loop after its cause is gone.
 */
export function receivedStatus(
  routes: Routes,
  neighborNotes: NeighborNotes<PlatoonNotes>,
  color: Color,
): DownstreamStatus | null {
  const next = at(routes.next, color);
  return next === null ? null : (neighborNotes[next]?.ahead?.find((status) => status.color === color) ?? null);
}

/** Whether the status says that this ticket's route cannot be cleared, because there is no room. */
export function mustGiveUp(status: DownstreamStatus | null, ticket: Ticket | null): boolean {
  return status !== null && status.stuck && isSame(status.clearing, ticket);
}

/** Combines, for each claim, the state of this cell with the status from downstream. Unhindered claims are left out. */
export function claimStatuses(
  { cell, cargo, routes, neighborNotes }: RoundContext,
  claims: readonly Claim[],
  search: RoomSearch | null,
): readonly ClaimStatus[] {
  let statuses = NO_STATUSES;
  // A cell takes part in one search only. If that is an older ticket's, its entities may still block a claim here.
  const clearingHere = makingWayFor(search) ?? blockedClaim(oldestClaim(claims), cargo.color);
  for (const { ticket, upstream, merges } of claims) {
    const { color } = ticket;
    const ahead = receivedStatus(routes, neighborNotes, color);
    // A search counts as a rival because it may be waiting for this claim to end, which an endless source's never would.
    const rival = claims.length > 1 || merges || search !== null || ahead?.rival === true;
    const clearing = older(clearingHere, ahead?.clearing ?? null);
    if (!rival && clearing === null) continue;
    const stuck = mustGiveUp(ahead, clearing) || (search?.stuck === true && isSame(clearingHere, clearing));
    const outranked = ahead?.outranked ?? claims.some((other) => outranks(cell.config, other.ticket.color, color));
    statuses = [...statuses, { status: { color, rival, clearing, stuck, ...(outranked && { outranked }) }, upstream }];
  }
  return statuses;
}

export function statusOf(statuses: readonly ClaimStatus[], color: Color): DownstreamStatus | null {
  for (const { status } of statuses) if (status.color === color) return status;
  return null;
}

type AheadNote = PlatoonNotes['ahead'];

/**
 * A status is published to its claim's upstream neighbors. One with `clearing` set is published to all neighbors, so
 * that a platoon that is pushed onto any of them holds from its first round there.
 */
function isPublishedTo({ status, upstream }: ClaimStatus, port: Port): boolean {
  return status.clearing !== null || upstream.includes(port);
}

/** Returns `published` itself if it is up to date. */
export function aheadNote(statuses: readonly ClaimStatus[], port: Port, published: AheadNote): AheadNote {
  let count = 0;
  let upToDate = true;
  for (const each of statuses) if (isPublishedTo(each, port) && published?.[count++] !== each.status) upToDate = false;
  if (upToDate && count === (published?.length ?? 0)) return published;
  const note = [];
  for (const each of statuses) if (isPublishedTo(each, port)) note.push(each.status);
  return note.length === 0 ? null : note;
}
