import type { Scenario } from '@cellflow/scenario';
import { parseJson } from './history-file.ts';
import { KEYFRAME_SPACING_BYTES, type KeyframeFile } from './keyframe-file.ts';
import { roundRecordSchema } from './record.ts';
import { RecordedState } from './recorded-state.ts';
import { lineAtRound, linesFromRound } from './round-lines.ts';
import { validateRecord } from './run.ts';

const MAX_KEPT_STATES = 256;

/** Reads the state of any round from a history file, starting at the nearest keyframe. It replays nothing. */
export class HistorySeeker {
  readonly #path: string;
  readonly #keyframes: KeyframeFile;
  readonly #scenario: Scenario;
  /** States from long reads, which stand in for missing keyframes. */
  #kept: RecordedState[] = [];
  /** The result of the latest seek. It lets forward playback cost one record per round. */
  #latest: RecordedState | null = null;

  constructor(path: string, keyframes: KeyframeFile, scenario: Scenario) {
    this.#path = path;
    this.#keyframes = keyframes;
    this.#scenario = scenario;
  }

  lastRound(): number {
    return lineAtRound(this.#path, Infinity)?.round ?? 0;
  }

  /**
   * Yields how many bytes it has read after each record, so that the caller can pause or give up. Returns null if a round
   * on the way is compacted, damaged or missing. The caller must not change the state.
   */
  *seek(round: number): Generator<number, RecordedState | null> {
    const state = this.#startFor(round);
    let [bytes, keptAtBytes] = [0, 0];
    for (const { text } of state.round < round ? linesFromRound(this.#path, state.round + 1) : []) {
      const record = roundRecordSchema.safeParse(parseJson(text)).data;
      if (!record || validateRecord(this.#scenario, record, state.round + 1) !== null) return null;
      state.apply(record);
      if (state.round === round) break;
      bytes += text.length;
      if (bytes - keptAtBytes > 2 * KEYFRAME_SPACING_BYTES) {
        keptAtBytes = bytes;
        this.#kept = [state.fork(), ...this.#kept].slice(0, MAX_KEPT_STATES);
      }
      yield bytes;
    }
    return state.round === round ? (this.#latest = state) : null;
  }

  #startFor(round: number): RecordedState {
    let known: RecordedState | null = null;
    for (const state of [this.#latest, ...this.#kept]) {
      if (state && state.round <= round && state.round > (known?.round ?? 0)) known = state;
    }
    return this.#keyframes.read(known?.round ?? 0, round) ?? known?.fork() ?? RecordedState.of(this.#scenario);
  }
}
