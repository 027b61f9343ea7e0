/** Describes steps for a reader. */
import { at } from '@cellflow/base';
import { type AttemptId, COORDINATOR, isKind, type JournalEntry, type Message } from '@cellflow/runtime';
import type { Output } from './local-states.ts';
import type { MachineEvent } from './machines.ts';
import type { Model, Request } from './model.ts';
import type { Move, Process } from './processes.ts';
import type { Action } from './steps.ts';

function nodeName({ cells }: Model, node: number): string {
  return node === COORDINATOR ? 'the coordinator' : at(cells, node).name;
}

function processName(model: Model, { local: { node, incarnation } }: Process): string {
  return node === COORDINATOR ? `coordinator ${incarnation}` : `cell ${nodeName(model, node)}`;
}

function attemptName({ epoch, round, attempt }: AttemptId): string {
  return `${epoch}.${round}.${attempt}`;
}

function messageName(message: Message): string {
  return isKind(message, 'hello') ? 'hello' : `${message.kind} ${attemptName(message)}`;
}

function entryName(entry: JournalEntry): string {
  if (entry.type !== 'round') return `the ${entry.type} of epoch ${entry.epoch}`;
  return `attempt ${attemptName({ ...entry, round: entry.record.round })}`;
}

function describeEvent(model: Model, event: MachineEvent): string {
  switch (event.type) {
    case 'message':
      return `${messageName(event.message)} from ${nodeName(model, event.message.from)}`;
    case 'appendResult':
      return `"${event.outcome}"`;
    case 'readResult':
      return typeof event.writer === 'number' ? `"written by coordinator ${event.writer}"` : `"${event.writer}"`;
    case 'probeResults': {
      const results = event.results.map(
        ({ node, answer }) => `${nodeName(model, node)} ${typeof answer === 'string' ? answer : 'alive'}`,
      );
      return `"${results.join(', ')}"`;
    }
    default:
      return event.type;
  }
}

function describeEffect(model: Model, effect: Output['effect']): string {
  switch (effect.type) {
    case 'send':
      return `sends ${messageName(effect.message)} to ${nodeName(model, effect.message.to)}`;
    case 'append':
      return `appends ${entryName(effect.entry)}`;
    case 'read':
      return `reads entry ${effect.sequence}`;
    case 'committed':
      return `takes ${entryName(effect.entry)} as committed`;
    case 'stop':
      return `stops (${effect.reason})`;
    default:
      return `${effect.type}s`;
  }
}

function describeMove(model: Model, { inputs, outputs, to }: Move): string {
  const events = inputs.map(({ event }) => event);
  const starts = events.some(({ type }) => type === 'start' || type === 'connected');
  const cause = starts ? 'starts' : `gets ${events.map((event) => describeEvent(model, event)).join(', ')}`;
  const effects = outputs.map(({ effect }) => describeEffect(model, effect));
  return [`${processName(model, to)} ${cause}`, ...effects].join('; ');
}

function requestName({ effect, waiter }: Request): string {
  if (effect.type === 'append') return `coordinator ${effect.entry.writer}'s append of ${entryName(effect.entry)}`;
  return `coordinator ${String(waiter)}'s ${effect.type}`;
}

export function describeAction(model: Model, action: Action): string {
  switch (action.type) {
    case 'move':
      return describeMove(model, action.move);
    case 'crash':
      return `${action.during ? `${describeMove(model, action.during)};` : processName(model, action.process)} crashes`;
    case 'settle':
      return action.moves.map((move) => describeMove(model, move)).join('. Then ');
    case 'timeout':
      return `${processName(model, action.process)} times out`;
    case 'serve':
      return `${requestName(action.request)} is served, with the answer ${describeEvent(model, action.answer)}`;
    case 'postpone':
      return `${requestName(action.request)} times out, and stays in flight`;
    case 'lose':
      return `${describeEvent(model, action.input.event)} never reaches ${processName(model, action.process)}`;
  }
}
