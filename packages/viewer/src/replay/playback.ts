import { NO_EVENTS, type RoundRecord } from '@cellflow/history';
import type { Inspection } from '@cellflow/protocol';
import type { Simulation } from '@cellflow/simulator';

const UNKNOWN: Inspection = {
  variables: {},
  reason: 'Why it moves or waits is not known without the file of its policy.',
  paths: [],
  shared: false,
  holder: null,
  signal: null,
};

export type RecordOf = (round: number) => RoundRecord;

/** Stands in for the simulation of a run whose policy has not been loaded. It repeats the recorded rounds. */
export class Playback {
  readonly #recordOf: RecordOf;
  #round: number;

  constructor(recordOf: RecordOf, round = 0) {
    this.#recordOf = recordOf;
    this.#round = round;
  }

  get round(): number {
    return this.#round;
  }

  fork(): Playback {
    return new Playback(this.#recordOf, this.#round);
  }

  /** It knows no messages. */
  readonly step: Simulation['step'] = (events) => ({ ...this.#recordOf(++this.#round), events: events ?? NO_EVENTS });

  stateOf(): null {
    return null;
  }

  inspect(): Inspection {
    return UNKNOWN;
  }
}
