import { at } from '@cellflow/base';
import type { Events, GridState, RoundRecord } from '@cellflow/history';
import { deepEqual } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import type { Throughput } from '../api.ts';
import { emptyEventLog, forgetEventsAfter, logEvents, loggedEvents } from './event-log.ts';
import { Playback } from './playback.ts';
import { ReplayState } from './replay-state.ts';
import type { Rounds } from './rounds.ts';
import { ThroughputSeries } from './throughput-series.ts';
import { createYielder } from './yielder.ts';

/** The budget for keyframes × cells. A keyframe's size is proportional to the floor's, so a large floor gets fewer. */
const KEYFRAME_CELL_BUDGET = 400_000;
const [MIN_KEYFRAMES, MAX_KEYFRAMES] = [8, 512];
const MAX_CACHED_STATES = 8;

export const describeDivergence = (round: number): string =>
  `From round ${round} on, the history differs from its replay, which is what you see. Run \`cellflow check\` on it.`;

/**
 * Gives access to any round of a run without storing every round. A live run equals its simulation, so it is enough to
 * keep the events and evenly spaced keyframes (copies of the state) to replay from. When there are too many keyframes,
 * every second one is dropped and the spacing doubles.
 */
export class Timeline implements Rounds {
  readonly scenario: Scenario;
  readonly first: number;
  readonly #series: ThroughputSeries;
  /** The state after the latest round. */
  #head: ReplayState;
  readonly #events = emptyEventLog();
  /** Empty unless the run cannot be replayed. Every round must then be stored. */
  readonly #records: RoundRecord[] = [];
  readonly #maxKeyframes: number;
  #keyframes: ReplayState[];
  #spacing = 8;
  /** The latest results of `seek`, newest first. They let forward playback cost one step per round. */
  #cachedStates: ReplayState[] = [];
  #divergedAt: number | null = null;

  /** Begins at round 0 of a scenario, or at the round of a state, which it takes over. */
  constructor(from: Scenario | ReplayState) {
    this.#head = from instanceof ReplayState ? from : ReplayState.start(from, (round) => at(this.#records, round - 1));
    [this.scenario, this.first] = [this.#head.scenario, this.#head.round];
    this.#keyframes = [this.#head.fork()];
    this.#series = new ThroughputSeries(this.#head);
    const affordable = KEYFRAME_CELL_BUDGET / this.scenario.floor.cells.length;
    this.#maxKeyframes = Math.min(MAX_KEYFRAMES, Math.max(MIN_KEYFRAMES, affordable));
  }

  get round(): number {
    return this.#head.round;
  }

  /** The state after the latest round. The caller must not change it. */
  get gridState(): GridState {
    return this.#head.gridState;
  }

  /** The first round whose record differs from its replay, or null if none does. */
  get divergedAt(): number | null {
    return this.#divergedAt;
  }

  get keyframeRounds(): number[] {
    return this.#keyframes.map(({ round }) => round);
  }

  /** Replays the next round of a history, and compares the result with its record. */
  add({ round, events, changes }: RoundRecord): void {
    if (round !== this.round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.round}.`);
    if (this.#head.simulation instanceof Playback) this.#records.push({ round, events, changes });
    if (!deepEqual(this.advance(events).changes, changes)) this.#divergedAt ??= round;
  }

  /** Runs the next round with these events. */
  advance(events: Events): RoundRecord {
    const record = this.#head.step(events);
    logEvents(this.#events, record.round, events);
    this.#series.add(this.#head, events);
    if ((record.round - this.first) % this.#spacing === 0) this.#addKeyframe();
    return record;
  }

  /** Goes back to a state that `seek` has returned, and forgets the later rounds. */
  rewindTo(state: ReplayState): void {
    this.#head = state.fork();
    this.#keyframes = this.#keyframes.filter(({ round }) => round <= state.round);
    this.#cachedStates = [];
    forgetEventsAfter(this.#events, state.round);
    this.#series.forgetAfter(state.round, this.#events.byRound);
  }

  eventsOf(round: number): Events {
    return loggedEvents(this.#events, round);
  }

  throughput(): Throughput {
    return this.#series.throughput(this.#head);
  }

  async seek(requestedRound: number): Promise<ReplayState> {
    const round = Math.max(this.first, Math.min(requestedRound, this.round));
    let start = at(this.#keyframes, Math.floor((round - this.first) / this.#spacing));
    for (const other of [...this.#cachedStates, this.#head]) {
      if (other.round <= round && other.round > start.round) start = other;
    }
    // The head changes with every new round, so it is always copied.
    if (start.round === round && start !== this.#head) return start;

    const state = start.fork();
    const yieldIfDue = createYielder();
    while (state.round < round) {
      state.step(this.eventsOf(state.round + 1));
      await yieldIfDue();
    }
    this.#cachedStates = [state, ...this.#cachedStates].slice(0, MAX_CACHED_STATES);
    return state;
  }

  #addKeyframe(): void {
    this.#keyframes.push(this.#head.fork());
    if (this.#keyframes.length <= this.#maxKeyframes) return;
    this.#spacing *= 2;
    this.#keyframes = this.#keyframes.filter((_, index) => index % 2 === 0);
  }
}
