/** Each message of policy `platoon` in a few words, from the sender to the receiver. */
import { describeTransfer, type Transfer } from '../move.ts';
import { colorName, describeDistances } from '../naming.ts';
import type { Names } from '../policy.ts';
import type { Offer, Outlook, PlatoonNotes, Refusal, RoomNote, Signal, StateNote } from './messages.ts';
import type { Ticket } from './ticket.ts';

/** Such as "blue (ticket 41 of 0-3)". */
export function describeTicket({ round, origin, color }: Ticket, names: Names): string {
  return `${colorName(names, color)} (ticket ${round} of ${names.cell(origin)})`;
}

/** Who a refusal makes the neighbor wait for. */
export function awaited({ color, ticket }: Refusal, names: Names): string {
  if (ticket) return describeTicket(ticket, names);
  return color === null ? 'another platoon' : colorName(names, color);
}

function state({ dist, asks }: StateNote, names: Names): string {
  return `${asks ? 'about to offer; ' : ''}${describeDistances(dist, names)}`;
}

function outlook({ color, clearing, stuck }: Outlook, names: Names): string {
  const name = colorName(names, color);
  if (clearing === null) return `${name} has a rival ahead`;
  const owner = describeTicket(clearing, names);
  return stuck ? `no room to make way for ${owner}: give up` : `ahead of ${name}, way is being made for ${owner}`;
}

function room({ ticket, cost, found, push }: RoomNote, names: Names): string {
  const owner = describeTicket(ticket, names);
  if (push !== null) return `${push === 'on' ? 'make way' : 'close up'} for ${owner}`;
  if (!found) return `seeking room to make way for ${owner}`;
  return `${cost === 0 ? 'room here' : `room at cost ${cost}`} to make way for ${owner}`;
}

function offer({ color, ticket, pushedBy, points }: Offer, names: Names): string {
  const own = ticket && !pushedBy ? describeTicket(ticket, names) : colorName(names, color);
  return `offers ${points.length} ${own}${pushedBy ? `, making way for ${describeTicket(pushedBy, names)}` : ''}`;
}

function signal({ refusal }: Signal, names: Names): string {
  if (refusal === null) return 'go';
  const other = awaited(refusal, names);
  const reasons = {
    claim: `${other} has an older claim`,
    clearing: `kept clear to make way for ${other}`,
    occupied: `${other} is here`,
    room: 'no room',
    turn: "it is another's turn",
  };
  return `wait: ${reasons[refusal.cause]}`;
}

const WITHDRAWN: Readonly<Record<string, string>> = {
  claim: 'claims nothing now',
  ahead: 'nothing in the way now',
  room: 'seeks no room now',
  offer: 'offers nothing after all',
};

export function describe(kind: string, body: unknown, names: Names): string {
  if (body !== null) {
    if (kind === 'transfer') return describeTransfer(body as Transfer);
    if (kind === 'signal') return signal(body as Signal, names);
    if (kind === 'offer') return offer(body as Offer, names);
  }
  const note = { [kind]: body } as Partial<PlatoonNotes>;
  if (note.state) return state(note.state, names);
  if (note.claim) return `claims for ${note.claim.map(({ ticket }) => describeTicket(ticket, names)).join(', ')}`;
  if (note.ahead) return note.ahead.map((entry) => outlook(entry, names)).join('; ');
  if (note.room) return room(note.room, names);
  return WITHDRAWN[kind] ?? kind;
}
