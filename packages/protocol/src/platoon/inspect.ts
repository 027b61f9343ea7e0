/** Presents a cell's state to people: its variables with cells and colors by name, and a sentence on its latest round. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell } from '../cell.ts';
import { commonVariables, idAt, nameAt, type NameResolver, nameResolverOf } from '../display-names.ts';
import type { CellState, Inspection } from '../policy.ts';
import { steadyNext } from '../route.ts';
import { oldestClaim } from './claims.ts';
import type { Control } from './control.ts';
import { explainRefusal } from '../crossing/describe.ts';
import { heldFor } from './direction.ts';
import { isMakingWay, type RoomSearch } from '../making-way/search.ts';
import { describeTicket, isSame, type Ticket } from '../ticket.ts';

function explainMove({ moving, refusal }: Control, names: NameResolver): string | null {
  if (moving === null) return null;
  const neighbor = names.neighbor(moving);
  return refusal ? explainRefusal(refusal, neighbor, names) : `moving toward ${neighbor}`;
}

function explainMakingWay(control: Control, search: RoomSearch, color: string, names: NameResolver): string {
  const ticketText = describeTicket(search.ticket, names);
  if (search.stuck) return `${color} has no room to make way for ${ticketText}, which must give up its ticket`;
  const task = isSame(control.ticket, search.ticket)
    ? `${ticketText} is backing up to let others out of its way`
    : `${color} is making way for ${ticketText}`;
  return `${task}: ${explainMove(control, names) ?? 'looking for room'}`;
}

function explainHold(held: Ticket, own: Ticket, names: NameResolver): string {
  return `holding back while others make way for ${isSame(held, own) ? 'it' : describeTicket(held, names)}`;
}

function explainEmpty(control: Control, names: NameResolver): string {
  const { search, openPlatoons } = control;
  const claim = oldestClaim(control.claims);
  if (search && isMakingWay(search))
    return `kept clear for those making way for ${describeTicket(search.ticket, names)}`;
  if (claim === null) return 'empty';
  const waiting = openPlatoons.find((open) => open && !isSame(open.ticket, claim));
  const claimant = describeTicket(claim, names);
  if (!waiting) return `empty, and claimed by ${claimant}`;
  return `its source of ${at(names.colors, waiting.ticket.color)} waits for ${claimant}, which has an older claim here`;
}

function explain({ cargo, control }: CellState<Control>, names: NameResolver): string {
  if (cargo.color === null) return explainEmpty(control, names);
  const { routes, search, ticket } = control;
  const color = at(names.colors, cargo.color);
  // "Here" comes first so that the color's name is not capitalized.
  if (search && isMakingWay(search)) return `here ${explainMakingWay(control, search, color, names)}`;
  if (search && search.closeUpFor !== null) {
    const from = names.neighbor(search.closeUpFor);
    return `closing up to take in ${from}'s entities, which make way for ${describeTicket(search.ticket, names)}`;
  }
  if (routes.dist[cargo.color] === null) return `standing still: ${color} has no route from here`;
  const next = steadyNext(routes, cargo.color);
  if (next === null || ticket === null) return `standing still until ${color}'s distance holds steady`;
  const held = heldFor(control, ticket);
  if (held) return explainHold(held, ticket, names);
  const start = control.signal === null ? `from round ${ticket.round}, when its ticket comes due` : 'next';
  return explainMove(control, names) ?? `bound for ${names.neighbor(next)} ${start}`;
}

const asSentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { routes, openPlatoons, ticket, claims, search, signal } = state.control;
  const names = nameResolverOf(cell, nameOf);
  const ticketText = (value: Ticket | null): string | null => value && describeTicket(value, names);

  return {
    // These names are public. docs/platoon.md explains each of them.
    variables: {
      ...commonVariables(state.cargo, routes, names),
      ticket: ticketText(ticket),
      claims: claims.map((claim) => ticketText(claim.ticket)),
      releasing: openPlatoons.flatMap((open) => (open ? [ticketText(open.ticket)] : [])),
      makingWayFor: search && isMakingWay(search) ? ticketText(search.ticket) : null,
      room: search?.found ? search.cost : null,
      signal: nameAt(names, signal),
    },
    reason: asSentence(explain(state, names)),
    paths: claims.map(({ ticket: { color }, next }) => ({ color, next: idAt(cell, next) })),
    shared: claims.length > 1,
    holder: claims.length > 1 ? (oldestClaim(claims)?.color ?? null) : null,
    signal: idAt(cell, signal),
  };
}
