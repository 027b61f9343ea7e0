/** The steps that count as faults. */
import { COORDINATOR } from '@cellflow/runtime';
import type { Model, Request, State } from './model.ts';
import type { Process } from './processes.ts';
import { applyMove, respond, serve, startCoordinator, type Step, timeOut } from './steps.ts';

function forEachProcess(state: State, steps: (process: Process, slot: number) => Step[]): Step[] {
  return state.processes.flatMap((process, slot) => (process.local.started ? steps(process, slot) : []));
}

/** A process may crash between two steps, or between any two effects of one. */
function crashes(model: Model, state: State, process: Process, slot: number): Step[] {
  const steps: Step[] = [{ action: { type: 'crash', process }, to: model.kill(state, slot) }];
  for (const move of model.processes.moves(process)) {
    for (let done = 1; done < move.outputs.length; done++) {
      const during = { ...move, outputs: move.outputs.slice(0, done) };
      const { to } = applyMove(model, state, slot, during);
      steps.push({ action: { type: 'crash', process, during }, to: model.kill(to, slot) });
    }
  }
  return steps;
}

function lostMessages(model: Model, state: State, process: Process, slot: number): Step[] {
  return process.inbox.flatMap((input, index): Step[] => {
    if (input.event.type !== 'message') return [];
    const rest = model.processes.of(process.local, process.inbox.toSpliced(index, 1));
    return [{ action: { type: 'lose', process, input }, to: model.withProcess(state, slot, rest) }];
  });
}

function awaited(state: State, type: Request['effect']['type']): Request[] {
  return state.requests.all.filter(({ effect, waiter }) => effect.type === type && waiter !== null);
}

/** The append times out. It has been served already, or stays in flight and is served at any later time. */
function unansweredAppends(model: Model, state: State, request: Request): Step[] {
  const answer = { type: 'appendResult', outcome: 'indeterminate' } as const;
  const { to } = respond(model, state, request, answer);
  const late = model.withRequests(to, [...to.requests.all, model.abandoned(request)]);
  return [serve(model, state, request, answer), { action: { type: 'postpone', request }, to: late }];
}

export const FAULTS = {
  'cell crash': (model, state) =>
    forEachProcess(state, (process, slot) =>
      process.local.node === COORDINATOR ? [] : crashes(model, state, process, slot),
    ),
  'coordinator crash': (model, state) =>
    forEachProcess(state, (process, slot) =>
      process.local.node === COORDINATOR ? crashes(model, state, process, slot) : [],
    ),
  'lost message': (model, state) => [
    ...forEachProcess(state, (process, slot) => lostMessages(model, state, process, slot)),
    ...awaited(state, 'read').map((read) =>
      respond(model, state, read, { type: 'readResult', writer: 'indeterminate' }),
    ),
  ],
  'unanswered append': (model, state) =>
    awaited(state, 'append').flatMap((append) => unansweredAppends(model, state, append)),
  /** A coordinator starts although another is running. */
  'rival coordinator': (model, state) =>
    state.processes.length > model.cells.length ? [startCoordinator(model, state)] : [],
  /** A read misses an entry that has been appended, as it can on a cluster. */
  'late read': (model, state) =>
    awaited(state, 'read')
      .filter(
        ({ effect }) => effect.type === 'read' && model.journals.writerAt(state.journal, effect.sequence) !== 'none',
      )
      .map((read) => respond(model, state, read, { type: 'readResult', writer: 'none' })),
  /** A coordinator gives up on an attempt whose messages are still in flight. */
  'early timeout': (model, state) =>
    forEachProcess(state, (process, slot) =>
      process.local.node === COORDINATOR
        ? [...model.processes.silentlyReachable(process)].flatMap((each) => timeOut(model, state, slot, each))
        : [],
    ),
} satisfies Record<string, (model: Model, state: State) => Step[]>;

export type Fault = keyof typeof FAULTS;
export const ALL_FAULTS = Object.keys(FAULTS) as readonly Fault[];
