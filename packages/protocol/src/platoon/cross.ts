/** Crossing: entities pass to the next cell by three step messages in one round: `offer`, `signal` and `transfer`. */
import { assert } from '@cellflow/base';
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { receive, type Transfer } from '../move.ts';
import { exchange, type NeighborNotes, type StepMessage, type Steps } from '../policy.ts';
import { admit } from './admit.ts';
import { isMakingWay } from './make-way.ts';
import type { CrossingOffer, PlatoonNotes, Refusal } from './messages.ts';
import type { CellPlan } from './plan.ts';
import { older, type Ticket } from './ticket.ts';

const NONE: readonly never[] = [];

export interface CrossingResult {
  readonly cargo: Cargo;
  /** The ticket of the entities that are on the cell after the crossing. */
  readonly ticket: Ticket | null;
  readonly delivered: readonly string[];
  /** Why this cell's own offer was refused, if it was. */
  readonly refusal: Refusal | null;
  /** The neighbor whose offer this cell granted. */
  readonly signal: Port | null;
}

export function nothingCrossed(cargo: Cargo, ticket: Ticket | null): CrossingResult {
  return { cargo, ticket, delivered: NONE, refusal: null, signal: null };
}

/** The neighbors whose notes announce an offer to this cell in this round. */
export function askingNeighbors(neighborNotes: NeighborNotes<PlatoonNotes>): readonly Port[] {
  let ports: readonly Port[] = NONE;
  for (let port = 0; port < neighborNotes.length; port++) if (neighborNotes[port]?.state.asks) ports = [...ports, port];
  return ports;
}

function offerOf({ ticket, search }: CellPlan, { color }: Cargo, ready: readonly Entity[]): CrossingOffer | null {
  if (color === null || ready.length === 0) return null;
  const pushedBy = search && isMakingWay(search) ? search.ticket : null;
  return { color, ticket, pushedBy, points: ready.map(({ x, y }) => ({ x, y })) };
}

/**
 * Runs both sides of the exchange. As a sender, the cell offers its `ready` entities to the neighbor `offerTo`. As a
 * receiver, it answers the neighbors in `offersFrom`.
 */
export function* cross(
  cell: Cell,
  plan: CellPlan,
  afterSlide: Cargo,
  ready: readonly Entity[],
  offerTo: Port | null,
  offersFrom: readonly Port[],
): Steps<CrossingResult> {
  // Offer. A null body cancels an offer that was announced.
  const ownOffer = offerOf(plan, afterSlide, ready);
  assert(ownOffer === null || offerTo !== null, 'entities are offered only to a neighbor that was asked');
  const received = yield* exchange('offer', offerTo === null ? NONE : [{ port: offerTo, body: ownOffer }], offersFrom);
  const offers = received.filter((message): message is StepMessage<CrossingOffer> => message.body !== null);

  // Signal
  const signals = admit(cell, plan, afterSlide, offers);
  const granted = signals.find(({ body }) => body.refusal === null)?.port ?? null;
  assert(
    signals.every(({ port, body }) => body.refusal !== null || port === granted),
    'at most one offer is granted',
  );
  const answerFrom = ownOffer ? offerTo : null;
  const [answer] = yield* exchange('signal', signals, answerFrom === null ? NONE : [answerFrom]);

  // Transfer
  let cargo = afterSlide;
  let leaving: readonly StepMessage<Transfer>[] = NONE;
  if (ownOffer && answer?.body.refusal === null) {
    const staying = afterSlide.entities.filter((entity) => !ready.some(({ id }) => id === entity.id));
    cargo = withEntities(afterSlide, ownOffer.color, staying);
    leaving = [{ port: answer.port, body: { color: ownOffer.color, entities: ready } }];
  }
  const [arriving] = yield* exchange('transfer', leaving, granted === null ? NONE : [granted]);

  let ticket = cargo.color === null ? null : plan.ticket;
  let delivered: readonly string[] = NONE;
  if (arriving) {
    ({ cargo, delivered } = receive(cell, cargo, arriving.port, arriving.body));
    // A cell has one ticket for all its entities, so arrivals and those already here share the older one.
    const arrivingTicket = offers.find(({ port }) => port === granted)?.body.ticket ?? null;
    if (delivered.length === 0) ticket = older(ticket, arrivingTicket);
  }
  return { cargo, ticket, delivered, refusal: answer?.body.refusal ?? null, signal: granted };
}
