/** One round of one cell under policy `paper`: Route, Lock, Signal, Move. */
import type { Cargo } from '../cargo.ts';
import type { Cell, Port } from '../cell.ts';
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
import { heading, route, type Routes } from '../route.ts';
import { hasDue, place } from '../source.ts';
import { askedPort, type Control } from './control.ts';
import { countAdmitted, enters, lock, lockRefusal } from './lock.ts';
import type { PaperNotes, Refusal, Signal } from './messages.ts';
import { safetyRefusal, served, type SlotRequest, takeToken } from './signal.ts';
import { startUp } from './startup.ts';

const ANOTHERS_TURN: Refusal = { cause: 'token', color: null };

/** The paper's NEPrev: the neighbors that hold entities and whose `next` this cell is. */
function neighborRequests(neighborNotes: NeighborNotes<PaperNotes>): (SlotRequest & { readonly port: Port })[] {
  const requests = [];
  for (let port = 0; port < neighborNotes.length; port++) {
    const color = neighborNotes[port]?.state.asks ?? null;
    if (color !== null) requests.push({ slot: port, port, color });
  }
  return requests;
}

function sourceRequests(cell: Cell, cargo: Cargo, routes: Routes, clock: Clock): SlotRequest[] {
  return cell.sources.flatMap(({ color }, source) =>
    hasDue(cell, cargo, source, clock) && heading(routes, color) !== null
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

  // Route
  const routes = route(cell, old.routes, neighborNotes);

  // Lock
  const askers = neighborRequests(neighborNotes);
  const requests = old.startup.since === null ? [...askers, ...sourceRequests(cell, before, routes, clock)] : askers;
  let locked = lock(cell, old.lock, { round: clock.round, cargo: before, routes, neighborNotes, requests });
  const disturbed =
    routes.dist !== old.routes.dist || routes.next !== old.routes.next || locked.paths !== old.lock.paths;
  const startup = startUp(cell, old.startup, { round: clock.round, neighborNotes, cargo: before, disturbed });

  // Signal
  const eligible = requests.filter((request) => !lockRefusal(cell, locked, request, neighborNotes));
  const token = takeToken(old.queue, eligible);
  const signals = askers.map((asker): StepMessage<Signal> => {
    if (asker === token)
      return { port: asker.port, body: { refusal: safetyRefusal(cell, before, asker.port, asker.color) } };
    return { port: asker.port, body: { refusal: lockRefusal(cell, locked, asker, neighborNotes) ?? ANOTHERS_TURN } };
  });
  const signal = signals.find(({ body }) => body.refusal === null)?.port ?? null;
  const asked = askedPort(state);
  const [answer] = yield* exchange('signal', signals, asked !== null && neighborNotes[asked] ? [asked] : []);

  // Move
  let cargo = before;
  const leaving: StepMessage<Transfer>[] = [];
  if (answer?.body.refusal === null && before.color !== null) {
    // The route may have changed since the cell asked. The neighbor waits for a transfer all the same.
    const moved = heading(routes, before.color) === answer.port ? move(cell, before, answer.port) : null;
    cargo = moved?.cargo ?? before;
    leaving.push({ port: answer.port, body: { color: before.color, entities: moved?.crossing ?? [] } });
  }
  const [arriving] = yield* exchange('transfer', leaving, signal === null ? [] : [signal]);

  let { queue } = old;
  let delivered: readonly string[] = [];
  let admitted = 0;
  if (arriving) {
    ({ cargo, delivered } = receive(cell, cargo, arriving.port, arriving.body));
    queue = served(queue, arriving.port);
    admitted = arriving.body.entities.length;
  } else if (token?.port === null) {
    const placed = place(cell, token.slot - cell.neighbors.length, before, cargo, clock.round);
    if (placed) {
      cargo = placed;
      queue = served(queue, token.slot);
      admitted = 1;
    }
  }
  if (token && admitted > 0 && enters(locked.paths, token, neighborNotes)) locked = countAdmitted(locked, admitted);

  const control: Control = {
    routes,
    lock: locked,
    startup,
    queue,
    token: token?.slot ?? null,
    signal,
    answer: answer ? { port: answer.port, refusal: answer.body.refusal } : null,
  };
  return { state: { cargo, control }, delivered };
}
