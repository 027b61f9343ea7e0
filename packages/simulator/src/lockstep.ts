import { assert } from '@cellflow/base';
import type { CellId, Links } from '@cellflow/geometry';
import type { Cell, Exchange, StepMessage, Steps } from '@cellflow/protocol';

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
  readonly steps: Steps<Result>;
  /** The exchange at which the cell is paused. Null once its round has finished. */
  exchange: Exchange | null;
  /** The messages received for that exchange, in the order of `exchange.expect`. Null until the first. */
  inbox: StepMessage[] | null;
  received: number;
}

/** How to run the round of each cell. */
export interface CellRounds<Result> {
  readonly stepNames: readonly string[];
  readonly links: Links;
  begin(cell: Cell): Steps<Result>;
  /** Called as soon as a cell's round is over, while others may not have begun. */
  end(cell: Cell, result: Result): void;
  readonly onMessage?: MessageListener | undefined;
}

const NO_MESSAGES: readonly StepMessage[] = [];

/** Asserts an obligation of the policy. The message is built only on failure, because this runs for every step. */
function assertInStep(condition: boolean, expected: string, cell: Cell, step: string): asserts condition {
  if (!condition) assert(false, `${expected} (cell ${cell.name}, step ${step})`);
}

/** Puts each message that `sender` sends in the inbox of its receiver. */
function deliver<Result>(
  sender: Cell,
  { step, send }: Exchange,
  participants: ReadonlyMap<CellId, Participant<Result>>,
  { links, onMessage }: CellRounds<Result>,
): void {
  for (const { port, body } of send) {
    const receiver = participants.get(links.neighborAt(sender.id, port));
    assertInStep(receiver?.exchange?.step === step, 'the receiver of a message is at the same step', sender, step);
    const { expect } = receiver.exchange;
    const receiverPort = links.portBack(sender.id, port);
    const position = expect.indexOf(receiverPort);
    assertInStep(position !== -1, 'every message sent is expected by its receiver', sender, step);
    receiver.inbox ??= new Array<StepMessage>(expect.length);
    assertInStep(!receiver.inbox[position], 'a cell sends at most one message to a neighbor', sender, step);
    receiver.inbox[position] = { port: receiverPort, body };
    receiver.received++;
    onMessage?.({ from: sender.id, to: receiver.cell.id, kind: step, body });
  }
}

/**
 * Runs one round on each cell, one step at a time, and delivers the step messages between them.
 *
 * It asserts that every message sent is expected, and that every message expected is sent. On a live grid, a policy
 * that broke either rule would hang a round or lose an entity.
 */
export function runInLockstep<Result>(cells: readonly Cell[], rounds: CellRounds<Result>): void {
  const participants = new Map<CellId, Participant<Result>>();
  for (const cell of cells) {
    const steps = rounds.begin(cell);
    const first = steps.next();
    if (first.done) rounds.end(cell, first.value);
    else participants.set(cell.id, { cell, steps, exchange: first.value, inbox: null, received: 0 });
  }

  const paused = [...participants.values()];
  for (const step of rounds.stepNames) {
    for (const { cell, exchange } of paused) if (exchange?.step === step) deliver(cell, exchange, participants, rounds);
    for (const participant of paused) {
      const { cell, exchange, inbox, received } = participant;
      if (exchange?.step !== step) continue;
      assertInStep(received === exchange.expect.length, 'every message expected is sent', cell, step);
      const next = participant.steps.next(inbox ?? NO_MESSAGES);
      participant.inbox = null;
      participant.received = 0;
      participant.exchange = next.done ? null : next.value;
      if (next.done) rounds.end(cell, next.value);
    }
  }

  for (const { cell, exchange } of paused) {
    assertInStep(exchange === null, "a round follows the order of the policy's steps", cell, exchange?.step ?? '');
  }
}
