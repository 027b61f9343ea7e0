import { at } from '@cellflow/base';
import type { Events, RoundRecord } from '@cellflow/history';
import type { Inspection } from '@cellflow/protocol';

const UNKNOWN: Inspection = {
  variables: {},
  reason: 'Why it moves or waits is not known without the file of its policy.',
  paths: [],
  shared: false,
  holder: null,
  signal: null,
};

/** Stands in for the simulation of a run whose policy has not been loaded. It repeats the recorded rounds. */
export class Playback {
  readonly #records: readonly RoundRecord[];
  #round: number;

  /** The caller adds each round's record to `records` before that round is stepped. */
  constructor(records: readonly RoundRecord[], round = 0) {
    this.#records = records;
    this.#round = round;
  }

  get round(): number {
    return this.#round;
  }

  fork(): Playback {
    return new Playback(this.#records, this.#round);
  }

  step(events: Events): RoundRecord {
    return { ...at(this.#records, this.#round++), events };
  }

  stateOf(): null {
    return null;
  }

  inspect(): Inspection {
    return UNKNOWN;
  }
}
