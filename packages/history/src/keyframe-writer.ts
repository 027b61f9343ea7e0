import type { HistorySeeker } from './history-seeker.ts';
import { isFileError, KEYFRAME_SPACING_BYTES, type KeyframeFile } from './keyframe-file.ts';
import type { RoundRecord } from './record.ts';
import type { RecordedState } from './recorded-state.ts';

/** On a floor with very many entities, keyframes are spaced out so that they add at most this share to the history. */
const MAX_OVERHEAD = 0.05;
/** A resumed run gets no keyframes if more than this must be read first, since the rounds would wait for it. */
const MAX_CATCH_UP_BYTES = 8 * KEYFRAME_SPACING_BYTES;

/** Writes keyframes as a history grows. */
export class KeyframeWriter {
  readonly #file: KeyframeFile;
  readonly #seeker: HistorySeeker;
  /** Undefined before the first record, and null once writing has been given up. */
  #state: RecordedState | null | undefined;
  #bytesUntilNext = KEYFRAME_SPACING_BYTES;

  constructor(file: KeyframeFile, seeker: HistorySeeker) {
    this.#file = file;
    this.#seeker = seeker;
  }

  /** Call this once the record's line is in the history. If the file cannot be written, the run goes on without it. */
  add(record: RoundRecord, line: string): void {
    try {
      if (this.#state === undefined) this.#state = this.#resumeAfter(record.round - 1);
      if (this.#state?.round !== record.round - 1) return;
      this.#state.apply(record);
      if ((this.#bytesUntilNext -= line.length) > 0) return;
      this.#bytesUntilNext = Math.max(KEYFRAME_SPACING_BYTES, this.#file.append(this.#state, line) / MAX_OVERHEAD);
    } catch (error) {
      if (!isFileError(error)) throw error;
      this.#state = null;
    }
  }

  #resumeAfter(round: number): RecordedState | null {
    this.#file.truncateAfter(round);
    const seek = this.#seeker.seek(round);
    let progress = seek.next();
    for (; !progress.done; progress = progress.value > MAX_CATCH_UP_BYTES ? seek.return(null) : seek.next())
      this.#bytesUntilNext = KEYFRAME_SPACING_BYTES - progress.value;
    return progress.value?.fork() ?? null;
  }
}
