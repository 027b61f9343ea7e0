/** Who holds which ticket: a source, for the platoon that it is releasing, and a cell, for the entities on it. */
import { at } from '@cellflow/base';
import type { Color } from '../cell.ts';
import { heading } from '../route.ts';
import { hasDue } from '../source.ts';
import { type Claim, claimOf } from './claims.ts';
import { heardAhead, mustGiveUp, outlookOf, type Warning } from './downstream-status.ts';
import type { Situation } from './round-context.ts';
import { isOlder, older, type Ticket } from './ticket.ts';

/** The platoon that a source is releasing, or is about to. */
export interface Release {
  readonly ticket: Ticket;
  /** How many entities it has so far, up to `batch`. */
  readonly size: number;
}

/**
 * News travels one hop a round. Entities that are on the floor wait until their claim has gone down their route. A source
 * also waits for the answer, so it adds nothing to a route on which someone stands.
 */
const TRIPS = { cargo: 1, source: 2 };

/** The ticket that the color would get if it started here now; null while it has no steady route. */
function freshTicket({ cell, routes, clock }: Situation, color: Color, holder: keyof typeof TRIPS): Ticket | null {
  const dist = at(routes.dist, color);
  if (dist === null || heading(routes, color) === null) return null;
  // With one color nobody can stand in the way.
  const notice = cell.config.colors.length > 1 ? TRIPS[holder] * (dist + 1) : 0;
  return { round: clock.round + notice, origin: cell.id, color };
}

/** No honest ticket is younger than a fresh one, so one from the future is dropped. One from the past just goes first. */
function isValid(ticket: Ticket, fresh: Ticket): boolean {
  return ticket.color === fresh.color && !isOlder(fresh, ticket);
}

export function release(
  situation: Situation,
  source: number,
  old: Release | null,
  warnings: readonly Warning[],
): Release | null {
  const { cell, cargo, routes, neighborNotes, clock } = situation;
  const { color } = at(cell.sources, source);
  const isDueBy = (round: number): boolean => hasDue(cell, cargo, source, { round, draining: clock.draining });
  const fresh = freshTicket(situation, color, 'source');
  if (fresh === null || !isDueBy(fresh.round)) return null;
  if (old === null || !isValid(old.ticket, fresh) || mustGiveUp(heardAhead(routes, neighborNotes, color), old.ticket)) {
    return { ticket: fresh, size: 0 };
  }

  const isOver = old.size >= cell.config.batch || (old.ticket.round <= clock.round && !isDueBy(clock.round));
  if (!isOver || !outlookOf(warnings, color)?.rival) return old;
  // The old claim lies on the whole route and the new one follows it without a gap, so it needs no announcement.
  let { round } = clock;
  while (!isDueBy(round)) round++;
  return { ticket: { ...fresh, round }, size: 0 };
}

/** The ticket of the entities on the cell. They take that of an older platoon behind them, which must not wait for them. */
export function cargoTicket(situation: Situation, old: Ticket | null, claims: readonly Claim[]): Ticket | null {
  const { cargo, routes, neighborNotes } = situation;
  if (cargo.color === null) return null;
  const fresh = freshTicket(situation, cargo.color, 'cargo');
  if (fresh === null) return old?.color === cargo.color ? old : null;

  const ahead = heardAhead(routes, neighborNotes, cargo.color);
  const own = old !== null && isValid(old, fresh) && !mustGiveUp(ahead, old) ? old : fresh;
  const behind = claimOf(claims, cargo.color)?.ticket ?? null;
  return mustGiveUp(ahead, behind) ? own : older(own, behind ?? own);
}
