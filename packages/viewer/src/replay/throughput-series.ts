import { at } from '@cellflow/base';
import type { Events } from '@cellflow/history';
import type { FaultMark, Throughput } from '../api.ts';
import type { ReplayState } from './replay-state.ts';

const MAX_SAMPLES = 400;
const MAX_CELLS_PER_MARK = 6;

interface Sample {
  readonly round: number;
  readonly delivered: readonly number[];
  readonly tripRounds: readonly number[];
}

function sampleOf({ round, recorded, tripRounds }: ReplayState): Sample {
  return { round, delivered: [...recorded.delivered], tripRounds: [...tripRounds] };
}

/**
 * Samples the deliveries, trips and faults of a whole run for the charts. Memory is bounded: when there are too many
 * samples, every second one is dropped and the spacing doubles.
 */
export class ThroughputSeries {
  #spacing = 1;
  #samples: Sample[];
  #faults: FaultMark[] = [];

  constructor(first: ReplayState) {
    this.#samples = [sampleOf(first)];
  }

  /** Records the round that `head` has just run. */
  add(head: ReplayState, events: Events): void {
    this.#addEvents(head.round, events);
    if (head.round % this.#spacing !== 0) return;
    this.#samples.push(sampleOf(head));
    if (this.#samples.length <= MAX_SAMPLES) return;
    this.#spacing *= 2;
    this.#samples = this.#samples.filter(({ round }, index) => index === 0 || round % this.#spacing === 0);
    for (const mark of this.#faults.splice(0)) this.#addFault(mark);
  }

  /** A mark may cover rounds on both sides of `last`, so all are made again from the events that remain. */
  forgetAfter(last: number, eventsByRound: ReadonlyMap<number, Events>): void {
    this.#samples = this.#samples.filter(({ round }) => round <= last);
    this.#faults = [];
    for (const [round, events] of eventsByRound) this.#addEvents(round, events);
  }

  /** `head` is the state after the latest round. */
  throughput(head: ReplayState): Throughput {
    const samples = this.#samples.at(-1)?.round === head.round ? this.#samples : [...this.#samples, sampleOf(head)];
    const byColor = (key: 'delivered' | 'tripRounds'): number[][] =>
      head.scenario.colors.map((_, color) => samples.map((sample) => at(sample[key], color)));
    return {
      rounds: samples.map(({ round }) => round),
      delivered: byColor('delivered'),
      tripRounds: byColor('tripRounds'),
      faults: this.#faults,
    };
  }

  #addEvents(round: number, events: Events): void {
    for (const type of ['fail', 'recover', 'scramble', 'close', 'open', 'clear'] as const) {
      const cells = events[type] ?? [];
      if (cells.length > 0)
        this.#addFault({ round, type, cells: cells.slice(0, MAX_CELLS_PER_MARK), count: cells.length });
    }
    for (const type of events.restarted ?? []) this.#addFault({ round, type, cells: [], count: 1 });
    if (events.policy) this.#addFault({ round, type: 'policy', policy: events.policy.name, cells: [], count: 1 });
  }

  /** Merges the mark into the previous one of its type if both fall between the same two samples. */
  #addFault(mark: FaultMark): void {
    const index = this.#faults.findLastIndex(({ type }) => type === mark.type);
    const last = this.#faults[index];
    if (last && Math.floor(last.round / this.#spacing) === Math.floor(mark.round / this.#spacing)) {
      const cells = [...last.cells, ...mark.cells].slice(0, MAX_CELLS_PER_MARK);
      this.#faults[index] = { ...mark, round: last.round, cells, count: last.count + mark.count };
    } else {
      this.#faults.push(mark);
    }
  }
}
