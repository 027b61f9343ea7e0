/** What a claim meets flows back along it: a rival ends a source's platoon, and a clearing holds those behind it. */
import { at } from '@cellflow/base';
import type { Color, Port } from '../cell.ts';
import type { NeighborNotes } from '../policy.ts';
import type { Routes } from '../route.ts';
import { blockedClaim, type Claim } from './claims.ts';
import type { Outlook, PlatoonNotes } from './messages.ts';
import { isPushed, type Search } from './make-way.ts';
import type { Situation } from './round-context.ts';
import { isSame, older, type Ticket } from './ticket.ts';

/** Shown to the neighbors that the claim comes from. */
export interface Warning {
  readonly outlook: Outlook;
  readonly to: readonly Port[];
}

export const NO_WARNINGS: readonly Warning[] = [];

/** What the next cell on the color's route reports. Distances fall along a route, so no report can feed itself. */
export function heardAhead(routes: Routes, neighborNotes: NeighborNotes<PlatoonNotes>, color: Color): Outlook | null {
  const next = at(routes.next, color);
  return next === null ? null : (neighborNotes[next]?.ahead?.find((outlook) => outlook.color === color) ?? null);
}

/** Whether the report says that there is no room to clear the way for this ticket. */
export function mustGiveUp(ahead: Outlook | null, ticket: Ticket | null): boolean {
  return ahead !== null && ahead.stuck && isSame(ahead.clearing, ticket);
}

export function warn(
  { cargo, routes, neighborNotes }: Situation,
  claims: readonly Claim[],
  search: Search | null,
): readonly Warning[] {
  let warnings = NO_WARNINGS;
  // A blocker counts even while it is busy with an older search than its own.
  const here = search && isPushed(search) ? search.ticket : blockedClaim(claims, cargo.color);
  for (const { ticket, feeders, merges } of claims) {
    const { color } = ticket;
    const ahead = heardAhead(routes, neighborNotes, color);
    // A search that waits for this claim to pass is a rival too, or an endless source would keep it waiting.
    const rival = claims.length > 1 || merges || search !== null || ahead?.rival === true;
    const clearing = older(here, ahead?.clearing ?? null);
    if (!rival && clearing === null) continue;
    const stuck = mustGiveUp(ahead, clearing) || (search?.stuck === true && isSame(here, clearing));
    warnings = [...warnings, { outlook: { color, rival, clearing, stuck }, to: feeders }];
  }
  return warnings;
}

export function outlookOf(warnings: readonly Warning[], color: Color): Outlook | null {
  return warnings.find(({ outlook }) => outlook.color === color)?.outlook ?? null;
}

/** A clearing is shown to all neighbors, so that a platoon that is pushed onto one of them knows at once to stay. */
export function aheadNote(warnings: readonly Warning[], port: Port): readonly Outlook[] | null {
  let note: Outlook[] | null = null;
  for (const { outlook, to } of warnings)
    if (outlook.clearing !== null || to.includes(port)) (note ??= []).push(outlook);
  return note;
}
