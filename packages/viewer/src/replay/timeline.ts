import { at } from '@cellflow/base';
import { type Events, NO_EVENTS, type RoundRecord } from '@cellflow/history';
import { deepEqual } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import { ReplayState } from './replay-state.ts';
import { ThroughputSeries } from './throughput-series.ts';
import { createYielder } from './yielder.ts';

/** Keyframes cost memory by the cell, so a large floor gets fewer. */
const KEYFRAME_CELLS = 400_000;
const [MIN_KEYFRAMES, MAX_KEYFRAMES] = [8, 512];
const MAX_CACHED_STATES = 8;

const DRAINING: Events = { ...NO_EVENTS, draining: true };

/**
 * Any round of a run, in bounded memory. A live run equals its simulation, so only the events are kept, and evenly
 * spaced keyframes to replay from. When there are too many keyframes, every other one is dropped.
 */
export class Timeline {
  readonly scenario: Scenario;
  readonly throughputSeries: ThroughputSeries;
  readonly #head: ReplayState;
  /** Only of the rounds that have any. */
  readonly #events = new Map<number, Events>();
  /** The rounds in which draining begins or ends, in turn. */
  readonly #drainToggles: number[] = [];
  readonly #mostKeyframes: number;
  #keyframes: ReplayState[];
  #spacing = 8;
  /** The moments asked for last. With them, playing forward costs one step a round. */
  #recent: ReplayState[] = [];
  #divergedAt: number | null = null;

  constructor(scenario: Scenario) {
    this.scenario = scenario;
    this.#head = new ReplayState(scenario);
    this.#keyframes = [new ReplayState(this.#head)];
    this.throughputSeries = new ThroughputSeries(this.#head);
    const affordable = KEYFRAME_CELLS / scenario.floor.cells.length;
    this.#mostKeyframes = Math.min(MAX_KEYFRAMES, Math.max(MIN_KEYFRAMES, affordable));
  }

  get round(): number {
    return this.#head.round;
  }

  /** The first round whose record differs from its replay; null while all agree. */
  get divergedAt(): number | null {
    return this.#divergedAt;
  }

  /** By rising round, from round 0. They must not be stepped. */
  get keyframes(): readonly ReplayState[] {
    return this.#keyframes;
  }

  add({ round, events, changes }: RoundRecord): void {
    if (round !== this.round + 1) throw new RangeError(`Round ${round} cannot follow round ${this.round}.`);
    if (!deepEqual(events, events.draining ? DRAINING : NO_EVENTS)) this.#events.set(round, events);
    if (events.draining !== (this.#drainToggles.length % 2 === 1)) this.#drainToggles.push(round);
    if (!deepEqual(this.#head.step(events).changes, changes)) this.#divergedAt ??= round;
    this.throughputSeries.add(events);

    if (round % this.#spacing !== 0) return;
    if (this.#keyframes.push(new ReplayState(this.#head)) <= this.#mostKeyframes) return;
    this.#spacing *= 2;
    this.#keyframes = this.#keyframes.filter((keyframe) => keyframe.round % this.#spacing === 0);
  }

  eventsOf(round: number): Events {
    const draining = this.#drainToggles.findLastIndex((toggle) => toggle <= round) % 2 === 0;
    return this.#events.get(round) ?? (draining ? DRAINING : NO_EVENTS);
  }

  /** The run after a round, or after the latest if that one is yet to come. The moment must not be stepped. */
  async seek(wanted: number): Promise<ReplayState> {
    const round = Math.min(wanted, this.round);
    let start = at(this.#keyframes, Math.floor(round / this.#spacing));
    for (const other of [...this.#recent, this.#head]) {
      if (other.round <= round && other.round > start.round) start = other;
    }
    if (start.round === round && start !== this.#head) return start;

    const state = new ReplayState(start);
    const yieldIfDue = createYielder();
    while (state.round < round) {
      state.step(this.eventsOf(state.round + 1));
      await yieldIfDue();
    }
    this.#recent = [state, ...this.#recent].slice(0, MAX_CACHED_STATES);
    return state;
  }
}
