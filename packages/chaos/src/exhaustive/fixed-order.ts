/** One order of steps without faults. The grid runs in it before the explored rounds and after them. */
import { at } from '@cellflow/base';
import { COORDINATOR } from '@cellflow/runtime';
import type { Model, State } from './model.ts';
import { applyMove, dispatch, serve, starts, type Step, timeOut } from './steps.ts';

/** Gives a `timer` event to each cell whose process is not a member, so that it repeats a `hello` that was lost. */
function withCellTimers(model: Model, step: Step): Step {
  let { to } = step;
  for (const { id } of model.cells) {
    const isMember = to.journal.members.get(id) === at(to.processes, id).local.incarnation;
    if (!isMember && to.problem === null) to = dispatch(model, to, id, { type: 'timer' }).to;
  }
  return { action: step.action, to };
}

/** Returns null if nothing can happen. */
export function nextStep(model: Model, state: State): Step | null {
  const { processes, requests, journal } = state;
  const [start] = starts(model, state);
  if (start) return start;
  const receiver = processes.findIndex(({ inbox }) => inbox.length > 0);
  if (receiver >= 0) return applyMove(model, state, receiver, model.processes.deliver(at(processes, receiver), 0));
  const [request] = requests.all;
  if (request) return withCellTimers(model, serve(model, state, request));
  const leader = processes.findIndex(({ local }) => local.node === COORDINATOR && local.incarnation === journal.leader);
  const slot = leader >= 0 ? leader : processes.length - 1;
  return timeOut(model, state, slot, at(processes, slot))[0] ?? null;
}
