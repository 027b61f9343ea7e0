/** Describes each message of policy `weave` in a few words, for traces. The wording is from the sender's side. */
import type { Color } from '../cell.ts';
import { describeStep } from '../crossing/describe.ts';
import { describeClosed } from '../closed.ts';
import { colorName } from '../display-names.ts';
import { describeRoom } from '../making-way/room-note.ts';
import type { Names } from '../policy.ts';
import { describeHolder, describeTicket, type Ticket } from '../ticket.ts';
import { CLEARING_COST } from './deadlock.ts';
import {
  type Candidate,
  type Claim,
  type DownstreamStatus,
  type Flow,
  FULL_LOAD,
  type Offer,
  type RouteNote,
  type Stretch,
  type Want,
  type WeaveNotes,
} from './messages.ts';
import { HOP_COST } from './tolls.ts';

/** A note has an entry for each color or path, and a floor may have dozens. The body of a message has them all. */
const MAX_LISTED_COLORS = 4;

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function listColors(entries: readonly string[]): string {
  const rest = entries.length - MAX_LISTED_COLORS;
  return (rest > 1 ? [...entries.slice(0, MAX_LISTED_COLORS), `and ${rest} more colors`] : entries).join('; ');
}

/** For example, "1.5 flows". */
const describeLoad = (load: number): string => plural(Math.round((100 * load) / FULL_LOAD) / 100, 'flow');

/** For example, "blue from 0-3 (turn 41)". */
export const describeTurn = (turn: Ticket, names: Names): string =>
  `${describeHolder(turn, names)} (turn ${turn.round})`;

function describeRoute({ latest, generation, cost, dist }: RouteNote, color: Color, names: Names): string {
  const [total, hops, current] = [cost[color] ?? null, dist[color] ?? 0, generation[color] ?? 0];
  // A trace knows no speeds, so the extra time in a slow zone counts as toll here.
  const toll = total !== null && total > HOP_COST * hops ? ` + toll ${total - HOP_COST * hops}` : '';
  const route = total === null ? 'no route' : `${plural(hops, 'hop')}${toll}`;
  const request = (latest[color] ?? 0) > current ? `, requests ${latest[color]}` : '';
  return `${colorName(names, color)} ${route} (generation ${current}${request})`;
}

/** If some colors must be left out, those that request a generation come first, since their routes are changing. */
function describeRoutes(note: RouteNote, names: Names): string {
  const colors = [...note.cost.keys()];
  const requests = (color: Color): number => Number((note.latest[color] ?? 0) > (note.generation[color] ?? 0));
  if (colors.length > MAX_LISTED_COLORS + 1) colors.sort((a, b) => requests(b) - requests(a));
  return listColors(colors.map((color) => describeRoute(note, color, names)));
}

function describeFlow({ color, load }: Flow, names: Names): string {
  if (load === FULL_LOAD) return colorName(names, color);
  return `${colorName(names, color)} (${load === 0 ? 'no steady flow' : describeLoad(load)})`;
}

function describeClaim({ turn, inside }: Claim, names: Names): string {
  return `${describeTurn(turn, names)}${inside ? ', which is inside' : ''}`;
}

function describeStretch({ continues, claimed, against }: Stretch, names: Names): string {
  if (against) return `two-way, against ${describeClaim(against, names)}`;
  return `${continues ? 'two-way' : 'two-way up to here'}${claimed ? ' and claimed' : ''}`;
}

/** A path that is shared with no other flow does not slow its source, whatever its queues. */
function describeStatus(
  { color, complete, crowd, queue, stranded, headroom, stretch }: DownstreamStatus,
  names: Names,
): string {
  const findings = [
    !complete && 'not yet known to its end',
    crowd > 0 && `other traffic that counts as ${describeLoad(crowd)}`,
    queue > 0 && `queues that count as ${describeLoad(queue)}`,
    headroom?.passesSource && `only ${plural(headroom.free, 'free cell')}`,
    stranded && 'blocked by stranded entities',
    stretch && describeStretch(stretch, names),
  ].filter(Boolean);
  const effect = crowd > 0 ? ' (its source holds back)' : '';
  return `${colorName(names, color)}'s path: ${findings.join(', ') || 'clear'}${effect}`;
}

function describeCandidate({ cell, cost }: Candidate, names: Names): string {
  return `if deadlocked, ${names.cell(cell)} would ${cost < CLEARING_COST ? 'step aside' : 'have its way cleared'}`;
}

function describeWant({ turn, deferred, aside, yielding }: Want, names: Names): string {
  let task = aside ? 'steps aside to end a deadlock' : 'wants to enter';
  if (yielding) task = 'waits outside the two-way stretch';
  return `${colorName(names, turn.color)} ${task} (turn ${deferred ? 'deferred to ' : ''}${turn.round})`;
}

type Describers = { readonly [Kind in keyof WeaveNotes]: (body: WeaveNotes[Kind], names: Names) => string };

/** A null body withdraws a note. */
const DESCRIBERS: Describers = {
  route: describeRoutes,
  state: ({ color, asks, closed }, names) =>
    `${describeClosed({ closed })}${color === null ? 'empty' : `holds ${colorName(names, color)}`}${asks ? '; about to offer' : ''}`,
  path: (flows, names) =>
    flows ? `path of ${flows.map((flow) => describeFlow(flow, names)).join(', ')}` : 'no path this way now',
  want: (want, names) => (want ? describeWant(want, names) : 'no longer wants to enter'),
  claim: (claims, names) =>
    claims
      ? `claims the two-way stretch for ${listColors(claims.map((claim) => describeClaim(claim, names)))}`
      : 'claims nothing now',
  ahead: (statuses, names) =>
    statuses ? listColors(statuses.map((status) => describeStatus(status, names))) : 'no path to report on now',
  wait: (wait, names) =>
    [
      wait?.head && (wait.head.hops === 0 ? 'first in line' : `in a line that ${names.cell(wait.head.cell)} leads`),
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

function describeDeadlocks({ pushedBy, reach, setbacks }: Offer): string {
  if (pushedBy !== null) return '';
  if (reach > 0) return ', whose way is cleared';
  return setbacks > 0 ? `, which recently ended a deadlock (${plural(setbacks, 'setback')})` : '';
}

export function describe(kind: string, body: unknown, names: Names): string {
  if (Object.hasOwn(DESCRIBERS, kind)) return DESCRIBERS[kind as keyof WeaveNotes](body as never, names);
  const text = describeStep(kind, body, names) ?? kind;
  return kind === 'offer' && body !== null ? `${text}${describeDeadlocks(body as Offer)}` : text;
}

/** Names the cells of each candidate, and the head of a line. A ticket's `origin` stays a number, as it breaks ties. */
export function displayBody(kind: string, body: unknown, names: Names): unknown {
  const named = (value: unknown, key: string): unknown => {
    if (typeof value === 'number') return key === 'cell' || key === 'waiter' ? names.cell(value) : value;
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((item) => named(item, key));
    return Object.fromEntries(Object.entries(value).map(([field, part]) => [field, named(part, field)]));
  };
  return ['want', 'claim', 'ahead', 'wait'].includes(kind) ? named(body, kind) : body;
}
