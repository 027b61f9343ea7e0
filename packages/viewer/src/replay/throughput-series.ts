import { at } from '@cellflow/base';
import type { Events } from '@cellflow/history';
import type { FaultMark, Throughput } from '../api.ts';
import type { ReplayState } from './replay-state.ts';

const MAX_SAMPLES = 400;
const MAX_CELLS_PER_MARK = 6;

/**
 * Samples the deliveries and faults of a whole run for the chart. Memory is bounded: when there are too many samples,
 * every second one is dropped and the spacing doubles.
 */
export class ThroughputSeries {
  /** The state after the latest round. The timeline steps it. */
  readonly #head: ReplayState;
  #spacing = 1;
  #samples: { readonly round: number; readonly delivered: readonly number[] }[];
  #faults: FaultMark[] = [];

  constructor(head: ReplayState) {
    this.#head = head;
    this.#samples = [{ round: 0, delivered: [...head.delivered] }];
  }

  /** Records the round that `head` has just run. */
  add(events: Events): void {
    const { round, delivered } = this.#head;
    for (const type of ['fail', 'recover', 'scramble', 'close', 'open', 'clear'] as const) {
      const cells = events[type] ?? [];
      if (cells.length > 0)
        this.#addFault({ round, type, cells: cells.slice(0, MAX_CELLS_PER_MARK), count: cells.length });
    }
    for (const type of events.restarted ?? []) this.#addFault({ round, type, cells: [], count: 1 });
    if (events.policy) this.#addFault({ round, type: 'policy', policy: events.policy.name, cells: [], count: 1 });
    if (round % this.#spacing !== 0) return;
    this.#samples.push({ round, delivered: [...delivered] });
    if (this.#samples.length <= MAX_SAMPLES) return;
    this.#spacing *= 2;
    this.#samples = this.#samples.filter((sample) => sample.round % this.#spacing === 0);
    for (const mark of this.#faults.splice(0)) this.#addFault(mark);
  }

  throughput(): Throughput {
    const samples = this.#head.round % this.#spacing === 0 ? this.#samples : [...this.#samples, this.#head];
    return {
      rounds: samples.map(({ round }) => round),
      delivered: this.#head.delivered.map((_, color) => samples.map(({ delivered }) => at(delivered, color))),
      faults: this.#faults,
    };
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
