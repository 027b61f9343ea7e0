import { GridState } from '@cellflow/history';
import type { ActionRequest, JournalEntry, Receipt } from '@cellflow/runtime';
import { policyNamesOf, type Scenario } from '@cellflow/scenario';
import type { SimCoordinator } from './sim-coordinator.ts';
import type { SimEnvironment } from './sim-environment.ts';

/** Requests actions as `cellflow control` does. It repeats each until it is acknowledged, and sometimes after that too. */
export class SimOperator {
  readonly #env: SimEnvironment;
  readonly #scenario: Scenario;
  readonly #coordinators: () => SimCoordinator[];
  readonly #requests = new Map<string, ActionRequest>();
  readonly #receipts = new Map<string, Receipt>();

  constructor(env: SimEnvironment, scenario: Scenario, coordinators: () => SimCoordinator[]) {
    this.#env = env;
    this.#scenario = scenario;
    this.#coordinators = coordinators;
  }

  /** Whether every request has been acknowledged. */
  get isDone(): boolean {
    return this.#receipts.size === this.#requests.size;
  }

  /** Takes a random action. A grid that it pauses is resumed `durationMs` after that was acknowledged. */
  act(durationMs: number): void {
    const { random, eventQueue } = this.#env;
    const cells = [...this.#scenario.floor.cells.keys()].filter(() => random.chance(0.4));
    const request = random.pick<ActionRequest>([
      { command: 'scramble', cells },
      { command: 'policy', policy: random.pick(policyNamesOf(this.#scenario)) },
      { command: 'close', cells },
      { command: 'open', cells },
      { command: 'clear', cells },
      { command: 'step', rounds: random.integer(1, 3) },
    ]);
    this.#env.countFault(request.command);
    const undo: ActionRequest | null =
      request.command === 'step'
        ? { command: 'resume' }
        : request.command === 'close'
          ? { command: 'open', cells }
          : null;
    this.request(request, () => undo && eventQueue.after(2 * durationMs, () => this.request(undo)));
  }

  request(action: ActionRequest, onAcknowledged?: () => void): void {
    const { eventQueue, random } = this.#env;
    const id = `action-${this.#requests.size + 1}`;
    const request = { ...action, id };
    this.#requests.set(id, request);
    const acknowledge = (receipt: Receipt): void => {
      if (this.#entriesOf(id).length === 0)
        this.#env.problems.push(`a ${action.command} was acknowledged, and is not in the journal`);
      if (this.#receipts.has(id)) return;
      this.#receipts.set(id, receipt);
      onAcknowledged?.();
    };
    const send = (): void => {
      for (const coordinator of this.#coordinators().filter(({ connected }) => connected))
        coordinator.schedule(this.#env.latencyMs(), () =>
          coordinator.dispatch({ type: 'request', request, acknowledge }),
        );
      eventQueue.after(random.integer(10, 400), () => (!this.#receipts.has(id) || random.chance(0.3)) && send());
    };
    send();
  }

  /** Describes an action that was carried out twice, or not as it was asked for and acknowledged. */
  findProblem(): string | null {
    const gridState = new GridState(this.#scenario);
    for (const entry of this.#env.journal.entries) {
      const wasDown = new Set(gridState.down);
      if (entry.type === 'round') gridState.apply(entry.record);
      const id = 'request' in entry ? entry.request : undefined;
      const request = this.#requests.get(id ?? '');
      if (id === undefined || !request) continue;
      if (this.#entriesOf(id).length > 1) return `a ${request.command} was carried out twice`;
      const isNamed = (this.#receipts.get(id)?.round ?? gridState.round) === gridState.round;
      if (!isNamed || !hasTakenEffect(request, entry, gridState, wasDown))
        return `a ${request.command} did not take effect in its round`;
    }
    return null;
  }

  #entriesOf(id: string): JournalEntry[] {
    return this.#env.journal.entries.filter((entry) => 'request' in entry && entry.request === id);
  }
}

/** `gridState` is the state after the entry. */
function hasTakenEffect(
  request: ActionRequest,
  entry: JournalEntry,
  gridState: GridState,
  wasDown: ReadonlySet<number>,
): boolean {
  if (entry.type === 'pace')
    return entry.pace.pauseAfter === (request.command === 'step' ? gridState.round + request.rounds : null);
  if (entry.type !== 'round') return false;
  const { scramble, clear = [] } = entry.record.events;
  switch (request.command) {
    case 'policy':
      return gridState.policy.name === request.policy;
    case 'close':
    case 'open':
      return request.cells.every((cell) => gridState.closed.has(cell) === (request.command === 'close'));
    case 'clear':
      return request.cells.every((cell) => clear.includes(cell));
    case 'scramble':
      // A cell that is down, or only joins, has nothing to scramble.
      return (
        gridState.round === 1 ||
        request.cells.every((cell) => scramble.includes(cell) || wasDown.has(cell) || gridState.down.has(cell))
      );
    default:
      return false;
  }
}
