/** Describes each message of policy `platoon` in a few words, for traces. The wording is from the sender's side. */
import { colorName, describeDistances } from '../display-names.ts';
import { describeTransfer, type Transfer } from '../move.ts';
import type { Names } from '../policy.ts';
import type {
  CrossingOffer,
  DownstreamStatus,
  PlatoonNotes,
  Refusal,
  RoomNote,
  Signal,
  StateNote,
} from './messages.ts';
import type { Ticket } from './ticket.ts';

/** For example, "blue (ticket 41 of 0-3)". */
export function describeTicket({ round, origin, color }: Ticket, names: Names): string {
  return `${colorName(names, color)} (ticket ${round} of ${names.cell(origin)})`;
}

/** Names the platoon or color that the refused entities must wait for. */
export function describeAwaited({ color, ticket }: Refusal, names: Names): string {
  if (ticket) return describeTicket(ticket, names);
  return color === null ? 'another platoon' : colorName(names, color);
}

function describeState({ dist, asks }: StateNote, names: Names): string {
  return `${asks ? 'about to offer; ' : ''}${describeDistances(dist, names)}`;
}

function describeStatus({ color, clearing, stuck }: DownstreamStatus, names: Names): string {
  const name = colorName(names, color);
  if (clearing === null) return `${name} has a rival ahead`;
  const ticketText = describeTicket(clearing, names);
  return stuck
    ? `no room to make way for ${ticketText}: give up`
    : `ahead of ${name}, way is being made for ${ticketText}`;
}

function describeRoom({ ticket, cost, found, push }: RoomNote, names: Names): string {
  const ticketText = describeTicket(ticket, names);
  if (push !== null) return `${push === 'on' ? 'make way' : 'close up'} for ${ticketText}`;
  if (!found) return `seeking room to make way for ${ticketText}`;
  return `${cost === 0 ? 'room here' : `room at cost ${cost}`} to make way for ${ticketText}`;
}

function describeOffer({ color, ticket, pushedBy, points }: CrossingOffer, names: Names): string {
  const own = ticket && !pushedBy ? describeTicket(ticket, names) : colorName(names, color);
  return `offers ${points.length} ${own}${pushedBy ? `, making way for ${describeTicket(pushedBy, names)}` : ''}`;
}

function describeSignal({ refusal }: Signal, names: Names): string {
  if (refusal === null) return 'go';
  const other = describeAwaited(refusal, names);
  const reasons = {
    claim: `${other} has an older claim`,
    clearing: `kept clear to make way for ${other}`,
    occupied: `${other} is here`,
    room: 'no room',
    turn: "it is another's turn",
  };
  return `wait: ${reasons[refusal.cause]}`;
}

/** A null body withdraws a note, or cancels an announced offer. */
const NULL_BODY_TEXT: Readonly<Record<string, string>> = {
  claim: 'claims nothing now',
  ahead: 'nothing in the way now',
  room: 'seeks no room now',
  offer: 'offers nothing after all',
};

export function describe(kind: string, body: unknown, names: Names): string {
  if (body !== null) {
    if (kind === 'transfer') return describeTransfer(body as Transfer);
    if (kind === 'signal') return describeSignal(body as Signal, names);
    if (kind === 'offer') return describeOffer(body as CrossingOffer, names);
  }
  const note = { [kind]: body } as Partial<PlatoonNotes>;
  if (note.state) return describeState(note.state, names);
  if (note.claim) return `claims for ${note.claim.map(({ ticket }) => describeTicket(ticket, names)).join(', ')}`;
  if (note.ahead) return note.ahead.map((entry) => describeStatus(entry, names)).join('; ');
  if (note.room) return describeRoom(note.room, names);
  return NULL_BODY_TEXT[kind] ?? kind;
}
