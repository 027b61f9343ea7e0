/** One round of one cell under policy `paper`: Route, Lock, Signal, Move. */
import { assert } from '@cellflow/base';
import type { Cargo } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
import { deliveryLimit } from '../dwell.ts';
import { move, receive, type Transfer } from '../move.ts';
import {
  type CellState,
  type Clock,
  exchange,
  type NeighborNotes,
  type RoundResult,
  type StepMessage,
  type Steps,
} from '../policy.ts';
import { route, type Routes, steadyNext } from '../route.ts';
import { hasEntityDue, place } from '../source.ts';
import { type Control, requestedPort } from './control.ts';
import { countAdmitted, entersZone, lockRefusal, updateLock } from './lock.ts';
import type { PaperNotes, Refusal, Signal } from './messages.ts';
import { chooseTokenHolder, markServed, safetyRefusal, type TokenRequest } from './signal.ts';
import { updateStartup } from './startup-wait.ts';

const NO_TOKEN: Refusal = { cause: 'token', color: null };

/** The paper's NEPrev: the neighbors that hold entities and ask to move them to this cell. */
function neighborRequests(neighborNotes: NeighborNotes<PaperNotes>): (TokenRequest & { readonly port: Port })[] {
  const requests = [];
  for (let port = 0; port < neighborNotes.length; port++) {
    const color = neighborNotes[port]?.state.asks ?? null;
    if (color !== null) requests.push({ slot: port, port, color });
  }
  return requests;
}

/** The cell's own sources that have an entity to place in this round and a steady route for it. */
function sourceRequests(cell: Cell, cargo: Cargo, routes: Routes, clock: Clock): TokenRequest[] {
  return cell.sources.flatMap(({ color }, source) =>
    hasEntityDue(cell, cargo, source, clock) && steadyNext(routes, color) !== null
      ? [{ slot: cell.neighbors.length + source, port: null, color }]
      : [],
  );
}

export function* round(
  cell: Cell,
  state: CellState<Control>,
  neighborNotes: NeighborNotes<PaperNotes>,
  clock: Clock,
): Steps<RoundResult<Control>> {
  const { cargo: before, control: old } = state;
  assert(neighborNotes.length === cell.neighbors.length, 'a round has one entry of neighbor notes for each port');

  // Route
  const routes = route(cell, old.routes, neighborNotes);

  // Lock
  const fromNeighbors = neighborRequests(neighborNotes);
  const started = old.startup.waitingSince === null;
  const requests = started ? [...fromNeighbors, ...sourceRequests(cell, before, routes, clock)] : fromNeighbors;
  let lock = updateLock(cell, old.lock, { round: clock.round, cargo: before, routes, neighborNotes, requests });
  const disturbed = routes.dist !== old.routes.dist || routes.next !== old.routes.next || lock.paths !== old.lock.paths;
  const startup = updateStartup(cell, old.startup, { round: clock.round, neighborNotes, cargo: before, disturbed });

  // Signal: reply to every neighbor that asks, and wait for the reply to this cell's own request.
  const eligible = requests.filter((request) => !lockRefusal(cell, lock, request, neighborNotes));
  const token = chooseTokenHolder(old.queue, eligible);
  const signals = fromNeighbors.map((request): StepMessage<Signal> => {
    const refusal =
      request === token
        ? safetyRefusal(cell, before, request.port, request.color)
        : (lockRefusal(cell, lock, request, neighborNotes) ?? NO_TOKEN);
    const limit = refusal ? undefined : deliveryLimit(cell, before, request.color, clock.round);
    return { port: request.port, body: limit === undefined ? { refusal } : { refusal, limit } };
  });
  const signal = signals.find(({ body }) => body.refusal === null)?.port ?? null;
  const requested = requestedPort(state);
  const [reply] = yield* exchange('signal', signals, requested !== null && neighborNotes[requested] ? [requested] : []);

  // Move: send a transfer if this cell's request was granted, and wait for one if it granted a request.
  let cargo = before;
  const outgoing: StepMessage<Transfer>[] = [];
  if (reply?.body.refusal === null && before.color !== null) {
    // If the route has changed since the request, the entities stay. The neighbor still expects a transfer, so it gets
    // an empty one.
    const moved =
      steadyNext(routes, before.color) === reply.port ? move(cell, before, reply.port, reply.body.limit) : null;
    cargo = moved?.cargo ?? before;
    outgoing.push({ port: reply.port, body: { color: before.color, entities: moved?.crossing ?? [] } });
  }
  const [incoming] = yield* exchange('transfer', outgoing, signal === null ? [] : [signal]);

  // The token holder adds its entities: a neighbor by its transfer, or a source by placing one.
  let { queue } = old;
  let delivered: readonly string[] = [];
  let admitted = 0;
  if (incoming) {
    assert(incoming.port === token?.port, 'a transfer arrives only from the neighbor that holds the token');
    // This checks the color that this cell granted, not the one in the transfer: a faulty neighbor must not be able to
    // fail an assertion here.
    assert(cargo.color === null || cargo.color === token.color, 'a cell never admits a second color');
    ({ cargo, delivered } = receive(cell, cargo, incoming.port, incoming.body, clock.round));
    admitted = incoming.body.entities.length;
    // At a target with a dwell the token passes on only with a delivery. Otherwise one neighbor could get them all.
    const hasDwell = deliveryLimit(cell, before, token.color, clock.round) !== undefined;
    if (admitted > 0 || !hasDwell) queue = markServed(queue, incoming.port);
  } else if (token?.port === null) {
    const placed = place(cell, token.slot - cell.neighbors.length, before, cargo, clock.round);
    if (placed) {
      cargo = placed;
      queue = markServed(queue, token.slot);
      admitted = 1;
    }
  }
  if (token && admitted > 0 && entersZone(lock.paths, token, neighborNotes)) lock = countAdmitted(lock, admitted);

  const control: Control = {
    routes,
    lock,
    startup,
    queue,
    token: token?.slot ?? null,
    signal,
    reply: reply ? { port: reply.port, ...reply.body } : null,
  };
  return { state: { cargo, control }, delivered };
}
