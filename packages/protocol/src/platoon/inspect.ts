/** A cell's variables with cells and colors named, and its latest decision in words. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell } from '../cell.ts';
import { commonVariables, idAt, nameAt, type NameResolver, nameResolverOf } from '../naming.ts';
import type { CellState, Inspection, Names } from '../policy.ts';
import { heading } from '../route.ts';
import { oldestClaim } from './claims.ts';
import type { Control } from './control.ts';
import { heldFor } from './direction.ts';
import { awaited, describeTicket } from './describe.ts';
import type { Refusal } from './messages.ts';
import { isPushed, type Search } from './make-way.ts';
import { isSame, type Ticket } from './ticket.ts';

function explainRefusal(refusal: Refusal, neighbor: string, names: Names): string {
  switch (refusal.cause) {
    case 'claim':
      return `waiting for ${awaited(refusal, names)}, which has an older claim on ${neighbor}`;
    case 'clearing':
      return `waiting for ${neighbor}, which is kept clear to make way for ${awaited(refusal, names)}`;
    case 'occupied':
      return `waiting for ${awaited(refusal, names)} to leave ${neighbor}`;
    case 'room':
      return `waiting for room on ${neighbor}`;
    case 'turn':
      return `waiting for its turn to enter ${neighbor}`;
  }
}

function explainMove({ moving, refusal }: Control, words: NameResolver): string | null {
  if (moving === null) return null;
  const neighbor = words.neighbor(moving);
  return refusal ? explainRefusal(refusal, neighbor, words) : `moving toward ${neighbor}`;
}

function explainPush(control: Control, search: Search, color: string, words: NameResolver): string {
  const owner = describeTicket(search.ticket, words);
  if (search.stuck) return `${color} has no room to make way for ${owner}, which must give up its ticket`;
  const task = isSame(control.ticket, search.ticket)
    ? `${owner} is backing up to let others out of its way`
    : `${color} is making way for ${owner}`;
  return `${task}: ${explainMove(control, words) ?? 'looking for room'}`;
}

function explainHold(held: Ticket, own: Ticket, words: NameResolver): string {
  return `holding back while others make way for ${isSame(held, own) ? 'it' : describeTicket(held, words)}`;
}

function explainEmpty(control: Control, words: NameResolver): string {
  const { search, releases } = control;
  const claim = oldestClaim(control.claims);
  if (search && isPushed(search)) return `kept clear for those making way for ${describeTicket(search.ticket, words)}`;
  if (claim === null) return 'empty';
  const waiting = releases.find((open) => open && !isSame(open.ticket, claim));
  const claimant = describeTicket(claim, words);
  if (!waiting) return `empty, and claimed by ${claimant}`;
  return `its source of ${at(words.colors, waiting.ticket.color)} waits for ${claimant}, which has an older claim here`;
}

function explain({ cargo, control }: CellState<Control>, words: NameResolver): string {
  if (cargo.color === null) return explainEmpty(control, words);
  const { routes, search, ticket } = control;
  const color = at(words.colors, cargo.color);
  if (search && isPushed(search)) return `here ${explainPush(control, search, color, words)}`;
  if (search && search.packFor !== null) {
    const from = words.neighbor(search.packFor);
    return `closing up to take in ${from}'s entities, which make way for ${describeTicket(search.ticket, words)}`;
  }
  if (routes.dist[cargo.color] === null) return `standing still: ${color} has no route from here`;
  const next = heading(routes, cargo.color);
  if (next === null || ticket === null) return `standing still until ${color}'s distance holds steady`;
  const held = heldFor(control, ticket);
  if (held) return explainHold(held, ticket, words);
  const start = control.signal === null ? `from round ${ticket.round}, when its ticket comes due` : 'next';
  return explainMove(control, words) ?? `bound for ${words.neighbor(next)} ${start}`;
}

const sentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { routes, releases, ticket, claims, search, signal } = state.control;
  const words = nameResolverOf(cell, nameOf);
  const told = (some: Ticket | null): string | null => some && describeTicket(some, words);

  return {
    variables: {
      ...commonVariables(state.cargo, routes, words),
      ticket: told(ticket),
      claims: claims.map((claim) => told(claim.ticket)),
      releasing: releases.flatMap((open) => (open ? [told(open.ticket)] : [])),
      makingWayFor: search && isPushed(search) ? told(search.ticket) : null,
      room: search?.found ? search.cost : null,
      signal: nameAt(words, signal),
    },
    reason: sentence(explain(state, words)),
    paths: claims.map(({ ticket: { color }, next }) => ({ color, next: idAt(cell, next) })),
    shared: claims.length > 1,
    holder: claims.length > 1 ? (oldestClaim(claims)?.color ?? null) : null,
    signal: idAt(cell, signal),
  };
}
