import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Cell, type Exchange, portTo, type StepMessage, type Steps } from '@cellflow/protocol';

interface Paused<Result> {
  readonly cell: Cell;
  readonly index: number;
  readonly steps: Steps<Result>;
  exchange: Exchange | null;
  inbox: StepMessage[];
}

/**
 * Runs one round of each cell, step by step, and carries their letters. It insists that every letter sent is expected
 * and every letter expected is sent: on the bus, anything else would hang a round or lose an entity.
 */
export function runInLockstep<Result>(
  stepNames: readonly string[],
  cells: readonly Cell[],
  begin: (cell: Cell) => Steps<Result>,
): Result[] {
  const results = new Array<Result>(cells.length);
  const paused = new Map<CellId, Paused<Result>>();
  cells.forEach((cell, index) => {
    const steps = begin(cell);
    const first = steps.next();
    if (first.done) results[index] = first.value;
    else paused.set(cell.id, { cell, index, steps, exchange: first.value, inbox: [] });
  });

  for (const step of stepNames) {
    for (const { cell, exchange } of paused.values()) {
      if (exchange?.step !== step) continue;
      for (const { port, body } of exchange.send) {
        const receiver = paused.get(at(cell.neighbors, port).id);
        const back = receiver ? portTo(receiver.cell, cell.id) : -1;
        if (receiver?.exchange?.step !== step || !receiver.exchange.expect.includes(back)) {
          throw new Error(`Nobody expects the ${step} that ${cell.name} sends.`);
        }
        receiver.inbox[receiver.exchange.expect.indexOf(back)] = { port: back, body };
      }
    }
    for (const party of paused.values()) {
      const { cell, exchange, inbox } = party;
      if (exchange?.step !== step) continue;
      if (!exchange.expect.every((_, index) => index in inbox))
        throw new Error(`${cell.name} waits in vain for a ${step}.`);
      const next = party.steps.next(inbox);
      party.inbox = [];
      party.exchange = next.done ? null : next.value;
      if (next.done) results[party.index] = next.value;
    }
  }
  return results;
}
