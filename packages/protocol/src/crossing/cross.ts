/** Crossing: entities pass to the next cell by three step messages in one round: `offer`, `signal` and `transfer`. */
import { assert } from '@cellflow/base';
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { receive, type Transfer } from '../move.ts';
import { exchange, type NeighborNotes, type StepMessage, type Steps } from '../policy.ts';
import { answerOffers } from './answer-offers.ts';
import type { CrossingOffer, Refusal } from './messages.ts';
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
  return (asked !== null && neighborNotes[asked] !== null) || neighborNotes.some((notes) => notes?.state.asks);
}

export function nothingCrossed(cargo: Cargo): CrossingResult<never> {
  return { cargo, stayed: cargo.color !== null, landed: null, delivered: NONE, refusal: null, signal: null };
}

function askingNeighbors(neighborNotes: AskingNotes): readonly Port[] {
  let ports: readonly Port[] = NONE;
  for (let port = 0; port < neighborNotes.length; port++) if (neighborNotes[port]?.state.asks) ports = [...ports, port];
  return ports;
}

/** Runs both sides of the exchange: the cell offers its own entities, and answers its neighbors' offers. */
export function* cross<Offer extends CrossingOffer>(
  cell: Cell,
  neighborNotes: AskingNotes,
  { round, afterSlide, asked, moving, offerOf, refusalOf }: Crossing<Offer>,
): Steps<CrossingResult<Offer>> {
  // Offer. A live neighbor that was asked waits for an offer, so it gets one even if the direction has changed since.
  // The offer is then null.
  const { color } = afterSlide;
  const offerTo = asked !== null && neighborNotes[asked] ? asked : null;
  const ready: readonly Entity[] =
    offerTo !== null && offerTo === moving ? entitiesAtSide(cell, afterSlide, offerTo) : NONE;
  const ownOffer =
    color === null || ready.length === 0 ? null : offerOf({ color, points: ready.map(({ x, y }) => ({ x, y })) });
  const sent = offerTo === null ? NONE : [{ port: offerTo, body: ownOffer }];
  const received = yield* exchange('offer', sent, askingNeighbors(neighborNotes));
  const offers = received.filter((message): message is StepMessage<Offer> => message.body !== null);

  // Signal
  const signals = answerOffers(cell, afterSlide, offers, round, refusalOf);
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
    const entities = ready.slice(0, answer.body.limit);
    const staying = afterSlide.entities.filter((entity) => !entities.some(({ id }) => id === entity.id));
    cargo = withEntities(afterSlide, ownOffer.color, staying);
    leaving = [{ port: answer.port, body: { color: ownOffer.color, entities } }];
  }
  const [arriving] = yield* exchange('transfer', leaving, granted === null ? NONE : [granted]);

  const stayed = cargo.color !== null;
  let landed: Offer | null = null;
  let delivered: readonly string[] = NONE;
  if (arriving) {
    ({ cargo, delivered } = receive(cell, cargo, arriving.port, arriving.body, round));
    if (delivered.length === 0) landed = offers.find(({ port }) => port === granted)?.body ?? null;
  }
  return { cargo, stayed, landed, delivered, refusal: answer?.body.refusal ?? null, signal: granted };
}
