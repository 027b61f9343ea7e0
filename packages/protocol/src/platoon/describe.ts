/** Describes each message of policy `platoon` in a few words, for traces. The wording is from the sender's side. */
import { describeStep } from '../crossing/describe.ts';
import { describeClosed } from '../closed.ts';
import { colorName, describeDistances } from '../display-names.ts';
import { describeRoom } from '../making-way/room-note.ts';
import type { Names } from '../policy.ts';
import { describeTicket } from '../ticket.ts';
import type { DownstreamStatus, PlatoonNotes, StateNote } from './messages.ts';

function describeState({ dist, asks }: StateNote, names: Names): string {
  return `${asks ? 'about to offer; ' : ''}${describeDistances(dist, names)}`;
}

function describeStatus({ color, outranked, clearing, stuck }: DownstreamStatus, names: Names): string {
  const name = colorName(names, color);
  if (clearing === null) return `${name} has a rival ahead${outranked ? ', of higher priority' : ''}`;
  const ticketText = describeTicket(clearing, names);
  return stuck
    ? `no room to make way for ${ticketText}: give up`
    : `ahead of ${name}, way is being made for ${ticketText}`;
}

/** A null body withdraws a note. */
const NULL_BODY_TEXT: Readonly<Record<string, string>> = {
  claim: 'claims nothing now',
  ahead: 'nothing in the way now',
  room: 'seeks no room now',
};

export function describe(kind: string, body: unknown, names: Names): string {
  const step = describeStep(kind, body, names);
  if (step !== null) return step;
  const note = { [kind]: body } as Partial<PlatoonNotes>;
  if (note.state) return describeClosed(note.state) + describeState(note.state, names);
  if (note.claim) return `claims for ${note.claim.map(({ ticket }) => describeTicket(ticket, names)).join(', ')}`;
  if (note.ahead) return note.ahead.map((entry) => describeStatus(entry, names)).join('; ');
  if (note.room) return describeRoom(note.room, names);
  return NULL_BODY_TEXT[kind] ?? kind;
}
