import { assert, at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { type Cell, type Exchange, portTo, type StepMessage, type Steps } from '@cellflow/protocol';

/** A message that a cell of a live grid would send to a neighbor, apart from the periodic full syncs. */
export interface SimulatedMessage {
  readonly from: CellId;
  readonly to: CellId;
  readonly kind: string;
  readonly body: unknown;
}

export type MessageListener = (message: SimulatedMessage) => void;

/** A cell whose round has paused at least once to exchange step messages. */
interface Participant<Result> {
  readonly cell: Cell;
  /** The cell's position in the input, and so in the results. */
  readonly index: number;
  readonly steps: Steps<Result>;
  /** The exchange at which the cell is paused. Null once its round has finished. */
  exchange: Exchange | null;
  /** The messages received for that exchange, in the order of `exchange.expect`. */
  inbox: StepMessage[];
}

/** Asserts an obligation of the policy. The message is built only on failure, because this runs for every step. */
function assertInStep(condition: boolean, expected: string, cell: Cell, step: string): asserts condition {
  if (!condition) assert(false, `${expected} (cell ${cell.name}, step ${step})`);
}

/** Puts each message that `sender` sends in the inbox of its receiver. */
function deliver<Result>(
  sender: Cell,
  { step, send }: Exchange,
  participants: ReadonlyMap<CellId, Participant<Result>>,
  onMessage?: MessageListener,
): void {
  for (const { port, body } of send) {
    const receiver = participants.get(at(sender.neighbors, port).id);
    assertInStep(receiver?.exchange?.step === step, 'the receiver of a message is at the same step', sender, step);
    const receiverPort = portTo(receiver.cell, sender.id);
    const position = receiver.exchange.expect.indexOf(receiverPort);
    assertInStep(position !== -1, 'every message sent is expected by its receiver', sender, step);
    assertInStep(!(position in receiver.inbox), 'a cell sends at most one message to a neighbor', sender, step);
    receiver.inbox[position] = { port: receiverPort, body };
    onMessage?.({ from: sender.id, to: receiver.cell.id, kind: step, body });
  }
}

/**
 * Runs one round on each cell, one step at a time, and delivers the step messages between them. Returns the results
 * in the order of `cells`.
 *
 * It asserts that every message sent is expected, and that every message expected is sent. On a live grid, a policy
 * that broke either rule would hang a round or lose an entity.
 */
export function runInLockstep<Result>(
  stepNames: readonly string[],
  cells: readonly Cell[],
  begin: (cell: Cell) => Steps<Result>,
  onMessage?: MessageListener,
): Result[] {
  const results = new Array<Result>(cells.length);
  const participants = new Map<CellId, Participant<Result>>();
  cells.forEach((cell, index) => {
    const steps = begin(cell);
    const first = steps.next();
    if (first.done) results[index] = first.value;
    else participants.set(cell.id, { cell, index, steps, exchange: first.value, inbox: [] });
  });

  for (const step of stepNames) {
    for (const { cell, exchange } of participants.values()) {
      if (exchange?.step !== step) continue;
      deliver(cell, exchange, participants, onMessage);
    }
    for (const participant of participants.values()) {
      const { cell, exchange, inbox } = participant;
      if (exchange?.step !== step) continue;
      const receivedAll = exchange.expect.every((_, position) => position in inbox);
      assertInStep(receivedAll, 'every message expected is sent', cell, step);
      const next = participant.steps.next(inbox);
      participant.inbox = [];
      participant.exchange = next.done ? null : next.value;
      if (next.done) results[participant.index] = next.value;
    }
  }

  for (const { cell, exchange } of participants.values()) {
    assertInStep(exchange === null, "a round follows the order of the policy's steps", cell, exchange?.step ?? '');
  }
  return results;
}
