import { at } from '@cellflow/base';
import { type Events, type GridState, hasEvents, NO_EVENTS, type RoundRecord } from '@cellflow/history';
import { deepEqual } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import { Playback } from './playback.ts';
import { ReplayState } from './replay-state.ts';
import { ThroughputSeries } from './throughput-series.ts';
import { createYielder } from './yielder.ts';

/** The budget for keyframes × cells. A keyframe's size is proportional to the floor's, so a large floor gets fewer. */
const KEYFRAME_CELL_BUDGET = 400_000;
const [MIN_KEYFRAMES, MAX_KEYFRAMES] = [8, 512];
const MAX_CACHED_STATES = 8;

const DRAINING: Events = { ...NO_EVENTS, draining: true };

/**
 * Gives access to any round of a run without storing every round. A live run equals its simulation, so it is enough to
 * keep the events and evenly spaced keyframes (copies of the state) to replay from. When there are too many keyframes,
 * every second one is dropped and the spacing doubles.
 */
export class Timeline {
  readonly scenario: Scenario;
  readonly throughputSeries: ThroughputSeries;
  /** The state after the latest round. */
  readonly #head: ReplayState;
  /** By round, only for the rounds that have faults, actions or external items. */
  readonly #events = new Map<number, Events>();
  /** Empty unless the run cannot be replayed. Every round must then be stored. */
  readonly #records: RoundRecord[] = [];
  /** The rounds in which draining begins and ends, alternately. */
  readonly #drainToggles: number[] = [];
  readonly #maxKeyframes: number;
  #keyframes: ReplayState[];
  #spacing = 8;
  /** The latest results of `seek`, newest first. They let forward playback cost one step per round. */
  #cachedStates: ReplayState[] = [];
  #divergedAt: number | null = null;

  constructor(scenario: Scenario) {
    this.scenario = scenario;
    this.#head = new ReplayState(scenario, this.#records);
    this.#keyframes = [new ReplayState(this.#head)];
    this.throughputSeries = new ThroughputSeries(this.#head);
    const affordable = KEYFRAME_CELL_BUDGET / scenario.floor.cells.length;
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

  /** In ascending order, starting at round 0. The caller must not step them. */
  get keyframes(): readonly ReplayState[] {
    return this.#keyframes;
  }

  add({ round, events, changes }: RoundRecord): void {
    if (round !== this.round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.round}.`);
    if (this.#head.simulation instanceof Playback) this.#records.push({ round, events, changes });
    if (hasEvents(events)) this.#events.set(round, events);
    if (events.draining !== (this.#drainToggles.length % 2 === 1)) this.#drainToggles.push(round);
    if (!deepEqual(this.#head.step(events).changes, changes)) this.#divergedAt ??= round;
    this.throughputSeries.add(events);

    if (round % this.#spacing !== 0) return;
    this.#keyframes.push(new ReplayState(this.#head));
    if (this.#keyframes.length <= this.#maxKeyframes) return;
    this.#spacing *= 2;
    this.#keyframes = this.#keyframes.filter((keyframe) => keyframe.round % this.#spacing === 0);
  }

  eventsOf(round: number): Events {
    const draining = this.#drainToggles.findLastIndex((toggle) => toggle <= round) % 2 === 0;
    return this.#events.get(round) ?? (draining ? DRAINING : NO_EVENTS);
  }

  /** The state after a round, or after the latest round if that is earlier. The caller must not step it. */
  async seek(requestedRound: number): Promise<ReplayState> {
    const round = Math.min(requestedRound, this.round);
    let start = at(this.#keyframes, Math.floor(round / this.#spacing));
    for (const other of [...this.#cachedStates, this.#head]) {
      if (other.round <= round && other.round > start.round) start = other;
    }
    // The head changes with every new round, so it is always copied.
    if (start.round === round && start !== this.#head) return start;

    const state = new ReplayState(start);
    const yieldIfDue = createYielder();
    while (state.round < round) {
      state.step(this.eventsOf(state.round + 1));
      await yieldIfDue();
    }
    this.#cachedStates = [state, ...this.#cachedStates].slice(0, MAX_CACHED_STATES);
    return state;
  }
}
