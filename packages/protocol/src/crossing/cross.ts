/** Crossing: entities pass to the next cell by three step messages in one round: `offer`, `signal` and `transfer`. */
import { assert } from '@cellflow/base';
import type { Point } from '@cellflow/geometry';
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { receive, type Transfer } from '../move.ts';
import { exchange, type NeighborNotes, type StepMessage, type Steps } from '../policy.ts';
import { NO_PORTS, withPort } from '../port-lists.ts';
import { answerOffers } from './answer-offers.ts';
import type { CrossingOffer, Refusal, Signal } from './messages.ts';
import { entitiesAtSide } from './move-within-cell.ts';

const NONE: readonly never[] = [];

/** The notes of a policy that crosses this way. `asks` announces an offer in the coming round. */
type AskingNotes = NeighborNotes<{ readonly state: { readonly asks: boolean } }>;

/** What a cell and its policy bring to a crossing. */
export interface Crossing<Offer> {
  readonly round: number;
  readonly afterSlide: Cargo;
  /** The neighbor that this cell asked in the previous round. */
  readonly asked: Port | null;
  /** The neighbor that its entities moved toward in this round. */
  readonly moving: Port | null;
  /** Builds the offer of the entities that touch the side. */
  readonly offerOf: (entities: Pick<CrossingOffer, 'color' | 'points'>) => Offer;
  /** Why the policy refuses a neighbor's offer, if it does. Safety is checked separately. */
  readonly refusalOf: (offer: Offer, port: Port) => Refusal | null;
}

export interface CrossingResult<Offer> {
  readonly cargo: Cargo;
  /** Whether any of the cell's own entities are still on it. */
  readonly stayed: boolean;
  /** The offer of the entities that landed on the cell. Null if none did, or if they were delivered. */
  readonly landed: Offer | null;
  readonly delivered: readonly string[];
  /** Why this cell's own offer was refused, if it was. */
  readonly refusal: Refusal | null;
  /** The neighbor whose offer this cell granted. */
  readonly signal: Port | null;
}

/** Whether the cell sends or receives an offer in this round. Most do not, and they skip `cross`. */
export function hasOffers(asked: Port | null, neighborNotes: AskingNotes): boolean {
  return (asked !== null && neighborNotes[asked] !== null) || askingNeighbors(neighborNotes).length > 0;
}

export function nothingCrossed(cargo: Cargo): CrossingResult<never> {
  return { cargo, stayed: cargo.color !== null, landed: null, delivered: NONE, refusal: null, signal: null };
}

function askingNeighbors(neighborNotes: AskingNotes): readonly Port[] {
  let ports = NO_PORTS;
  for (let port = 0; port < neighborNotes.length; port++)
    if (neighborNotes[port]?.state.asks) ports = withPort(ports, port);
  return ports;
}

/** The cell's own side of a crossing. */
interface Offering<Offer> {
  /** The entities that touch the side. */
  readonly ready: readonly Entity[];
  readonly sent: readonly StepMessage<Offer | null>[];
  /** The neighbor that will answer, if anything is offered. */
  readonly answerFrom: readonly Port[];
}

const NO_OFFERING: Offering<never> = { ready: NONE, sent: NONE, answerFrom: NO_PORTS };

const pointOf = ({ x, y }: Entity): Point => ({ x, y });

/**
 * A live neighbor that was asked waits for an offer, so it gets one even if the direction has changed since. The offer
 * is then null.
 */
function offerEntities<Offer>(cell: Cell, neighborNotes: AskingNotes, crossing: Crossing<Offer>): Offering<Offer> {
  const { afterSlide, asked: port, moving } = crossing;
  if (port === null || !neighborNotes[port]) return NO_OFFERING;
  const { color } = afterSlide;
  const ready = port === moving ? entitiesAtSide(cell, afterSlide, port) : NONE;
  if (color === null || ready.length === 0) return { ready, sent: [{ port, body: null }], answerFrom: NO_PORTS };
  const body = crossing.offerOf({ color, points: ready.map(pointOf) });
  return { ready, sent: [{ port, body }], answerFrom: withPort(NO_PORTS, port) };
}

const hasBody = <Body>(message: StepMessage<Body | null>): message is StepMessage<Body> => message.body !== null;

/** The neighbor whose offer the signals grant, as a list of at most one. */
function grantedBy(signals: readonly StepMessage<Signal>[]): readonly Port[] {
  let granted = NO_PORTS;
  for (const { port, body } of signals) if (body.refusal === null) granted = withPort(granted, port);
  assert(granted.length <= 1, 'at most one offer is granted');
  return granted;
}

/** The entities that the answer to the cell's own offer lets go. */
function transferFor(
  { color }: Cargo,
  ready: readonly Entity[],
  answer: StepMessage<Signal> | undefined,
): readonly StepMessage<Transfer>[] {
  if (color === null || answer?.body.refusal !== null) return NONE;
  return [{ port: answer.port, body: { color, entities: ready.slice(0, answer.body.limit) } }];
}

function without(cargo: Cargo, { entities }: Transfer): Cargo {
  const staying = cargo.entities.filter((entity) => !entities.some(({ id }) => id === entity.id));
  return withEntities(cargo, cargo.color, staying);
}

/** Runs both sides of the exchange: the cell offers its own entities, and answers its neighbors' offers. */
export function* cross<Offer extends CrossingOffer>(
  cell: Cell,
  neighborNotes: AskingNotes,
  crossing: Crossing<Offer>,
): Steps<CrossingResult<Offer>> {
  const { round, afterSlide } = crossing;

  // Offer
  const own = offerEntities(cell, neighborNotes, crossing);
  const received = yield* exchange('offer', own.sent, askingNeighbors(neighborNotes));
  const offers = received.every(hasBody) ? received : received.filter(hasBody);

  // Signal
  const signals = answerOffers(cell, afterSlide, offers, round, crossing.refusalOf);
  const granted = grantedBy(signals);
  const answer = (yield* exchange('signal', signals, own.answerFrom))[0];

  // Transfer
  const leaving = transferFor(afterSlide, own.ready, answer);
  const arriving = (yield* exchange('transfer', leaving, granted))[0];

  const left = leaving[0] ? without(afterSlide, leaving[0].body) : afterSlide;
  const stayed = left.color !== null;
  const refusal = answer?.body.refusal ?? null;
  if (!arriving) return { cargo: left, stayed, landed: null, delivered: NONE, refusal, signal: null };
  const { cargo, delivered } = receive(cell, left, arriving.port, arriving.body, round);
  const landed = delivered.length === 0 ? bodyFrom(offers, arriving.port) : null;
  return { cargo, stayed, landed, delivered, refusal, signal: arriving.port };
}

function bodyFrom<Body>(messages: readonly StepMessage<Body>[], port: Port): Body | null {
  for (const message of messages) if (message.port === port) return message.body;
  return null;
}
