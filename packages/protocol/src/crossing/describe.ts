/** Puts the step messages of a crossing into words, for traces and for `inspect`. */
import type { Port } from '../cell.ts';
import { colorName, type NameResolver } from '../display-names.ts';
import { describeGo } from '../dwell.ts';
import { describeTransfer, type Transfer } from '../move.ts';
import type { Names } from '../policy.ts';
import { describeHolder, describeTicket } from '../ticket.ts';
import type { CrossingOffer, Refusal, Signal } from './messages.ts';

/** Names the platoon or color that the refused entities must wait for. */
function describeAwaited({ color, ticket }: Refusal, names: Names): string {
  if (ticket) return describeTicket(ticket, names);
  return color === null ? 'another platoon' : colorName(names, color);
}

function describeOffer({ color, ticket, pushedBy, points }: CrossingOffer, names: Names): string {
  const own = ticket && !pushedBy ? describeTicket(ticket, names) : colorName(names, color);
  return `offers ${points.length} ${own}${pushedBy ? `, making way for ${describeTicket(pushedBy, names)}` : ''}`;
}

function describeSignal({ refusal, limit }: Signal, names: Names): string {
  if (refusal === null) return describeGo(limit);
  const other = describeAwaited(refusal, names);
  const reasons = {
    claim: `${other} has an older claim`,
    clearing: `kept clear to make way for ${other}`,
    occupied: `${other} is here`,
    room: 'no room',
    service: 'closed for service',
    'one-way': 'wrong way',
    dwell: 'busy with the previous delivery',
    loop: 'the loop goes first',
    turn: refusal.ticket ? `${describeHolder(refusal.ticket, names)} goes first` : "it is another's turn",
  };
  return `wait: ${reasons[refusal.cause]}`;
}

/** Describes a step message from the sender's side. Null if `kind` is not a step. */
export function describeStep(kind: string, body: unknown, names: Names): string | null {
  if (kind === 'offer') return body === null ? 'offers nothing after all' : describeOffer(body as CrossingOffer, names);
  if (kind === 'signal') return describeSignal(body as Signal, names);
  return kind === 'transfer' ? describeTransfer(body as Transfer) : null;
}

/** What entities are waiting for, after `neighbor` refused them. */
export function explainRefusal(refusal: Refusal, neighbor: string, names: Names): string {
  switch (refusal.cause) {
    case 'claim':
      return `waiting for ${describeAwaited(refusal, names)}, which has an older claim on ${neighbor}`;
    case 'clearing':
      return `waiting for ${neighbor}, which is kept clear to make way for ${describeAwaited(refusal, names)}`;
    case 'occupied':
      return `waiting for ${describeAwaited(refusal, names)} to leave ${neighbor}`;
    case 'room':
      return `waiting for room on ${neighbor}`;
    case 'service':
      return `waiting for a way around ${neighbor}, which is closed for service`;
    case 'one-way':
      return `waiting for another way, since it may not enter ${neighbor} from here`;
    case 'dwell':
      return `waiting for ${neighbor}, which is busy with the previous delivery`;
    case 'loop':
      return `giving way at ${neighbor} to the traffic on the one-way loop`;
    case 'turn':
      if (refusal.ticket === null) return `waiting for its turn to enter ${neighbor}`;
      return `waiting for ${describeHolder(refusal.ticket, names)}, which goes first at ${neighbor}`;
  }
}

/** What a cell's entities did in a round in which they moved toward a neighbor. Null if they did not. */
export function explainMove(
  { moving, refusal }: { readonly moving: Port | null; readonly refusal: Refusal | null },
  names: NameResolver,
): string | null {
  if (moving === null) return null;
  const neighbor = names.neighbor(moving);
  return refusal ? explainRefusal(refusal, neighbor, names) : `moving toward ${neighbor}`;
}
