/** Ask only to cross: the three letters by which entities pass from one cell to the next, all within a round. */
import { type Cargo, type Entity, withEntities } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { receive, type Transfer } from '../move.ts';
import { exchange, type NeighborNotes, type StepMessage, type Steps } from '../policy.ts';
import { admit } from './admit.ts';
import type { Offer, PlatoonNotes, Refusal } from './messages.ts';
import type { Plan } from './plan.ts';
import { isPushed } from './make-way.ts';
import { older, type Ticket } from './ticket.ts';

const NONE: readonly never[] = [];

export interface Crossed {
  readonly cargo: Cargo;
  /** That of the entities now on the cell. */
  readonly ticket: Ticket | null;
  readonly delivered: readonly string[];
  /** The answer to this cell's own offer. */
  readonly refusal: Refusal | null;
  /** The neighbor whose offer it took. */
  readonly signal: Port | null;
}

export function nothingCrossed(cargo: Cargo, ticket: Ticket | null): Crossed {
  return { cargo, ticket, delivered: NONE, refusal: null, signal: null };
}

export function askers(neighborNotes: NeighborNotes<PlatoonNotes>): readonly Port[] {
  let ports: readonly Port[] = NONE;
  for (let port = 0; port < neighborNotes.length; port++) if (neighborNotes[port]?.state.asks) ports = [...ports, port];
  return ports;
}

function offerOf({ ticket, search }: Plan, { color }: Cargo, ready: readonly Entity[]): Offer | null {
  if (color === null || ready.length === 0) return null;
  const pushedBy = search && isPushed(search) ? search.ticket : null;
  return { color, ticket, pushedBy, points: ready.map(({ x, y }) => ({ x, y })) };
}

/** Offers the `ready` entities to the neighbor `asked`, and answers the offers of the neighbors that ask. */
export function* cross(
  cell: Cell,
  plan: Plan,
  slid: Cargo,
  ready: readonly Entity[],
  asked: Port | null,
  asking: readonly Port[],
): Steps<Crossed> {
  const own = offerOf(plan, slid, ready);
  const stepMessages = yield* exchange('offer', asked === null ? NONE : [{ port: asked, body: own }], asking);
  const offers = stepMessages.filter((stepMessage): stepMessage is StepMessage<Offer> => stepMessage.body !== null);

  const signals = admit(cell, plan, slid, offers);
  const signal = signals.find(({ body }) => body.refusal === null)?.port ?? null;
  const [answer] = yield* exchange('signal', signals, own && asked !== null ? [asked] : NONE);

  let cargo = slid;
  let leaving: readonly StepMessage<Transfer>[] = NONE;
  if (own && answer?.body.refusal === null) {
    const staying = slid.entities.filter((entity) => !ready.some(({ id }) => id === entity.id));
    cargo = withEntities(slid, own.color, staying);
    leaving = [{ port: answer.port, body: { color: own.color, entities: ready } }];
  }
  const [arriving] = yield* exchange('transfer', leaving, signal === null ? NONE : [signal]);

  let ticket = cargo.color === null ? null : plan.ticket;
  let delivered: readonly string[] = NONE;
  if (arriving) {
    ({ cargo, delivered } = receive(cell, cargo, arriving.port, arriving.body));
    const theirs = offers.find(({ port }) => port === signal)?.body.ticket ?? null;
    if (delivered.length === 0) ticket = older(ticket, theirs);
  }
  return { cargo, ticket, delivered, refusal: answer?.body.refusal ?? null, signal };
}
