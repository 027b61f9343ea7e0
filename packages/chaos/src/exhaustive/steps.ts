/** The steps that the grid takes by itself. */
import { assert, at } from '@cellflow/base';
import { ANY_INCARNATION, COORDINATOR, type ProbeResult } from '@cellflow/runtime';
import type { Input } from './local-states.ts';
import type { MachineEvent } from './machines.ts';
import type { Model, Request, State } from './model.ts';
import type { Move, Process } from './processes.ts';

/** What happens in a step, for a trace. */
export type Action =
  | { readonly type: 'move'; readonly move: Move }
  | { readonly type: 'crash'; readonly process: Process; readonly during?: Move }
  | { readonly type: 'settle'; readonly moves: readonly Move[] }
  | { readonly type: 'timeout'; readonly process: Process }
  | { readonly type: 'serve'; readonly request: Request; readonly answer: MachineEvent }
  | { readonly type: 'postpone'; readonly request: Request }
  | { readonly type: 'lose'; readonly process: Process; readonly input: Input };

export interface Step {
  readonly action: Action;
  readonly to: State;
}

/** A coordinator decides after a few probe batches. One that takes this many inputs never will. */
const MAX_INPUTS_TO_DECIDE = 100;

export function applyMove(model: Model, state: State, slot: number, move: Move): Step {
  return {
    action: { type: 'move', move },
    to: model.emit(model.withProcess(state, slot, move.to), slot, move.outputs),
  };
}

/** Gives a process an event that does not travel over the bus. */
export function dispatch(model: Model, state: State, slot: number, event: MachineEvent): Step {
  const { local, inbox } = at(state.processes, slot);
  const input = model.locals.input(event);
  const { to, outputs } = model.locals.after(local, input);
  return applyMove(model, state, slot, { inputs: [input], outputs, to: model.processes.of(to, inbox) });
}

export function startCoordinator(model: Model, state: State): Step {
  return dispatch(model, model.withNewCoordinator(state), state.processes.length, { type: 'start' });
}

/** A cell that is down may start at any time, and so may a coordinator if none is running. */
export function starts(model: Model, state: State): Step[] {
  const steps = state.processes.length === model.cells.length ? [startCoordinator(model, state)] : [];
  for (const [slot, { local }] of state.processes.entries()) {
    if (!local.started) steps.push(dispatch(model, state, slot, { type: 'connected' }));
  }
  return steps;
}

/** The cells answer all probes of a batch at one instant. */
function probe(model: Model, state: State, effect: Request['effect'] & { type: 'probe' }): MachineEvent {
  const input = model.locals.input({ type: 'probe', round: effect.round });
  const results = effect.probes.map(({ node, incarnation }): ProbeResult => {
    const { local } = at(state.processes, node);
    if (!local.started || ![ANY_INCARNATION, local.incarnation].includes(incarnation))
      return { node, answer: 'absent' };
    const { to, outputs } = model.locals.after(local, input);
    const answer = outputs[0]?.effect;
    assert(to === local && answer?.type === 'answerProbe', 'a cell answers a probe, and is not changed by it');
    return { node, answer: { incarnations: [answer.incarnation] } };
  });
  return { type: 'probeResults', batch: effect.batch, results };
}

/** Ends the request, and sends the answer to the coordinator that waits for it. */
export function respond(model: Model, state: State, request: Request, answer: MachineEvent): Step {
  const rest = state.requests.all.toSpliced(state.requests.all.indexOf(request), 1);
  const ended = model.withRequests(state, rest);
  const slot = state.processes.findIndex(
    ({ local }) => local.node === COORDINATOR && local.incarnation === request.waiter,
  );
  const to = slot < 0 ? ended : model.withInput(ended, slot, model.locals.input(answer));
  return { action: { type: 'serve', request, answer }, to };
}

/** Serves a request. `answer` replaces the true answer to an append. */
export function serve(model: Model, state: State, request: Request, answer?: MachineEvent): Step {
  const { effect } = request;
  if (effect.type === 'probe') return respond(model, state, request, probe(model, state, effect));
  if (effect.type === 'read') {
    const writer = model.journals.writerAt(state.journal, effect.sequence);
    return respond(model, state, request, { type: 'readResult', writer });
  }
  const { outcome, journal } = model.journals.append(state.journal, effect);
  const appended = { ...state, journal, problem: journal.problem };
  return respond(model, appended, request, answer ?? { type: 'appendResult', outcome });
}

/**
 * Fires a coordinator's timer and answers its probes, again and again, until the next input would make it do something
 * else. That input is left in flight, so that it races with messages and faults. There is no step if the timer is
 * not set, or if the coordinator waits for an answer.
 */
export function timeOut(model: Model, state: State, slot: number, process: Process): Step[] {
  let { local } = process;
  const awaitsAnswer =
    state.requests.all.some(({ waiter }) => waiter === local.incarnation) ||
    process.inbox.some(({ event }) => event.type !== 'message');
  if (!local.timerSet || awaitsAnswer) return [];

  const action = { type: 'timeout', process } as const;
  const timer = model.locals.input({ type: 'timer' });
  let input: Input | null = timer;
  for (let inputs = 0; input; inputs++) {
    if (inputs === MAX_INPUTS_TO_DECIDE) return [{ action, to: { ...state, problem: 'a coordinator probes forever' } }];
    const { to, outputs } = model.locals.after(local, input);
    const effect = outputs[0]?.effect;
    if (outputs.length > 1 || (effect && effect.type !== 'probe')) break;
    local = to;
    if (effect) input = model.locals.input(probe(model, state, effect));
    else input = local.timerSet ? timer : null;
  }
  const waited = model.withProcess(state, slot, model.processes.of(local, process.inbox));
  return [{ action, to: input ? model.withInput(waited, slot, input) : waited }];
}

/** Empties the inboxes in the slots, if silent deliveries are all that is left in them. */
function settle(model: Model, state: State, slots: readonly number[]): Step[] {
  let settled = [{ moves: [] as Move[], to: state }];
  for (const slot of slots) {
    const ways = model.processes.emptied(at(state.processes, slot));
    if (ways.length === 0) return [];
    settled = settled.flatMap(({ moves, to }) =>
      ways.map((move) => ({ moves: [...moves, move], to: model.withProcess(to, slot, move.to) })),
    );
  }
  return settled.map(({ moves, to }) => ({ action: { type: 'settle', moves }, to }));
}

export function stepsFrom(model: Model, state: State): Step[] {
  const steps = starts(model, state);
  const busyCells: number[] = [];
  for (const [slot, process] of state.processes.entries()) {
    for (const move of model.processes.moves(process)) steps.push(applyMove(model, state, slot, move));
    const isBusy = process.inbox.length > 0;
    if (process.local.node !== COORDINATOR) {
      if (isBusy) busyCells.push(slot);
    } else if (busyCells.length === 0) {
      // A timer is slower than any message, so it fires only when nothing is in flight to its coordinator or to a cell.
      steps.push(...(isBusy ? settle(model, state, [slot]) : timeOut(model, state, slot, process)));
    }
  }
  if (busyCells.length > 0) steps.push(...settle(model, state, busyCells));
  for (const request of state.requests.all) steps.push(serve(model, state, request));
  return steps;
}
