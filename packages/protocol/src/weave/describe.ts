/** Describes each message of policy `weave` in a few words, for traces. The wording is from the sender's side. */
import { describeStep } from '../crossing/describe.ts';
import { colorName } from '../display-names.ts';
import { describeRoom } from '../making-way/room-note.ts';
import type { Names } from '../policy.ts';
import { describeTicket, type Ticket } from '../ticket.ts';
import { CLEARING_COST } from './deadlock.ts';
import {
  type Candidate,
  type Claim,
  type DownstreamStatus,
  FULL_LOAD,
  type RouteNote,
  type Stretch,
  type WeaveNotes,
} from './messages.ts';
import { HOP_COST } from './tolls.ts';

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

/** For example, "1.5 flows". */
export const describeLoad = (load: number): string => plural(Math.round((100 * load) / FULL_LOAD) / 100, 'flow');

/** For example, "blue (turn 41 of 0-3)". */
export function describeTurn({ round, origin, color }: Ticket, names: Names): string {
  return `${colorName(names, color)} (turn ${round} of ${names.cell(origin)})`;
}

function describeRoutes({ latest, generation, cost, dist }: RouteNote, names: Names): string {
  const routes = cost.map((total, color) => {
    const [hops, current] = [dist[color] ?? 0, generation[color] ?? 0];
    const tolls = total !== null && total > HOP_COST * hops ? ` + toll ${total - HOP_COST * hops}` : '';
    const route = total === null ? 'no route' : `${plural(hops, 'hop')}${tolls}`;
    const request = (latest[color] ?? 0) > current ? `, requests ${latest[color]}` : '';
    return `${colorName(names, color)} ${route} (generation ${current}${request})`;
  });
  return routes.join(', ');
}

function describeClaim({ turn, inside }: Claim, names: Names): string {
  return `${describeTurn(turn, names)}${inside ? ', which is inside' : ''}`;
}

function describeStretch({ continues, claimed, against }: Stretch, names: Names): string {
  if (against) return `two-way, against ${describeClaim(against, names)}`;
  return `${continues ? 'two-way' : 'two-way up to here'}${claimed ? ' and claimed' : ''}`;
}

function describeStatus({ color, complete, crowd, queue, stretch }: DownstreamStatus, names: Names): string {
  const findings = [
    !complete && 'not known to its end',
    crowd > 0 && `shared with ${describeLoad(crowd)}`,
    queue > 0 && `a queue worth ${describeLoad(queue)}`,
    stretch && describeStretch(stretch, names),
  ].filter(Boolean);
  return `${colorName(names, color)} ahead: ${findings.join(', ') || 'clear'}`;
}

function describeCandidate({ cell, cost }: Candidate, names: Names): string {
  return `in a deadlock, ${names.cell(cell)} would ${cost < CLEARING_COST ? 'step aside' : 'have its way cleared'}`;
}

type Describers = { readonly [Kind in keyof WeaveNotes]: (body: WeaveNotes[Kind], names: Names) => string };

/** A null body withdraws a note. */
const DESCRIBERS: Describers = {
  route: describeRoutes,
  state: ({ color, asks }, names) =>
    `${color === null ? 'empty' : `holds ${colorName(names, color)}`}${asks ? '; about to offer' : ''}`,
  path: (flows, names) =>
    flows
      ? `path of ${flows.map(({ color, load }) => `${colorName(names, color)} (${describeLoad(load)})`).join(', ')}`
      : 'no path now',
  want: (want, names) =>
    want
      ? `${describeTurn(want.turn, names)} ${want.yielding ? 'waits outside the two-way stretch' : 'wants to enter'}`
      : 'wants nothing now',
  claim: (claims, names) =>
    claims
      ? `claims the two-way stretch for ${claims.map((claim) => describeClaim(claim, names)).join('; ')}`
      : 'claims nothing now',
  ahead: (statuses, names) => statuses?.map((status) => describeStatus(status, names)).join('; ') ?? 'no status now',
  wait: (wait, names) =>
    [
      wait?.head && (wait.head.hops === 0 ? 'first in line' : `in line behind ${names.cell(wait.head.cell)}`),
      wait?.candidate && describeCandidate(wait.candidate, names),
    ]
      .filter(Boolean)
      .join('; ') || 'in no line now',
  clear: (clearance, names) =>
    clearance
      ? `clear the way for ${describeTicket(clearance.ticket, names)}, over ${plural(clearance.reach, 'junction')}`
      : 'clears no way now',
  hold: (hold, names) => {
    if (hold === null) return 'nothing in the way now';
    const ticketText = describeTicket(hold.ticket, names);
    return hold.stuck ? `no room to make way for ${ticketText}: give up` : `way is being made for ${ticketText}: hold`;
  },
  room: (room, names) => (room ? describeRoom(room, names) : 'seeks no room now'),
};

export function describe(kind: string, body: unknown, names: Names): string {
  if (Object.hasOwn(DESCRIBERS, kind)) return DESCRIBERS[kind as keyof WeaveNotes](body as never, names);
  return describeStep(kind, body, names) ?? kind;
}
