/** Presents a cell's state to people: its variables with cells and colors by name, and a sentence on its latest round. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { Cell } from '../cell.ts';
import { asSentence, commonVariables, idAt, nameAt, type NameResolver, nameResolverOf } from '../display-names.ts';
import type { CellState, Inspection } from '../policy.ts';
import { steadyNext } from '../route.ts';
import { oldestClaim } from './claims.ts';
import type { Control } from './control.ts';
import { explainMove } from '../crossing/describe.ts';
import { heldFor } from './direction.ts';
import { explainHold, explainSearch } from '../making-way/explain.ts';
import { escapePort, makingWayFor } from '../making-way/search.ts';
import { describeTicket, isSame, type Ticket } from '../ticket.ts';

function explainEmpty(control: Control, names: NameResolver): string {
  const { openPlatoons } = control;
  const claim = oldestClaim(control.claims);
  if (claim === null) return 'empty';
  const waiting = openPlatoons.find((open) => open && !isSame(open.ticket, claim));
  const claimant = describeTicket(claim, names);
  if (!waiting) return `empty, and claimed by ${claimant}`;
  return `its source of ${at(names.colors, waiting.ticket.color)} waits for ${claimant}, which has an older claim here`;
}

function explain({ cargo, control }: CellState<Control>, names: NameResolver): string {
  const { routes, search, ticket } = control;
  if (cargo.color === null) return explainSearch(search, null, names) ?? explainEmpty(control, names);
  const color = at(names.colors, cargo.color);
  const move = explainMove(control, names);
  const forSearch = explainSearch(search, { color, ticket, move }, names);
  if (forSearch !== null) return forSearch;
  if (routes.dist[cargo.color] === null) return `standing still: ${color} has no route from here`;
  const next = steadyNext(routes, cargo.color);
  if (next === null || ticket === null) return `standing still until ${color}'s distance holds steady`;
  const held = heldFor(control, ticket);
  if (held) return explainHold(held, ticket, names);
  const start = control.signal === null ? `from round ${ticket.round}, when its ticket comes due` : 'next';
  return move ?? `bound for ${names.neighbor(next)} ${start}`;
}

export function inspect(cell: Cell, state: CellState<Control>, nameOf: (id: CellId) => string): Inspection {
  const { routes, openPlatoons, ticket, claims, search, signal, moving, refusal } = state.control;
  const names = nameResolverOf(cell, nameOf);
  const ticketText = (value: Ticket | null): string | null => value && describeTicket(value, names);

  return {
    // These names are public. docs/platoon.md explains each of them.
    variables: {
      ...commonVariables(state.cargo, routes, names),
      ticket: ticketText(ticket),
      claims: claims.map((claim) => ticketText(claim.ticket)),
      releasing: openPlatoons.flatMap((open) => (open ? [ticketText(open.ticket)] : [])),
      makingWayFor: ticketText(makingWayFor(search)),
      room: search?.found ? search.cost : null,
      signal: nameAt(names, signal),
    },
    reason: asSentence(explain(state, names)),
    paths: claims.map(({ ticket: { color }, next }) => ({ color, next: idAt(cell, next) })),
    shared: claims.length > 1,
    holder: claims.length > 1 ? (oldestClaim(claims)?.color ?? null) : null,
    signal: idAt(cell, signal),
    waitsFor: idAt(cell, refusal && moving),
    stepsAsideTo: idAt(cell, state.cargo.color === null ? null : search && escapePort(search)),
  };
}
