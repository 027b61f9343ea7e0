/**
 * The file beside a history that holds the recorded state of some rounds, so that any round can be shown without reading
 * all those before it. It only saves time: a history is complete without it, and a keyframe that does not fit is ignored.
 */
import { appendFileSync, existsSync, truncateSync } from 'node:fs';
import type { Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { hashText } from './hash-text.ts';
import { parseJson } from './history-file.ts';
import { recordedSnapshotSchema, RecordedState } from './recorded-state.ts';
import { lineAtRound, type RoundLine } from './round-lines.ts';

/** How much history lies between two keyframes. Reading it takes about a tenth of a second. */
export const KEYFRAME_SPACING_BYTES = 4_000_000;

const keyframeSchema = recordedSnapshotSchema.extend({
  /** The SHA-256 of the history's line for that round. */
  line: z.string(),
});

/** An error of the file system, as opposed to a bug. */
export const isFileError = (error: unknown): boolean => error instanceof Error && 'syscall' in error;

export class KeyframeFile {
  readonly #path: string;
  readonly #historyPath: string;
  readonly #scenario: Scenario;

  constructor(path: string, historyPath: string, scenario: Scenario) {
    this.#path = path;
    this.#historyPath = historyPath;
    this.#scenario = scenario;
  }

  /** The latest keyframe up to `round`, if it is later than round `after` and belongs to this history. */
  read(after: number, round: number): RecordedState | null {
    const line = this.#lineAt(round);
    const keyframe = line && line.round > after ? keyframeSchema.safeParse(parseJson(line.text)).data : undefined;
    if (!keyframe) return null;
    const { floor, colors } = this.#scenario;
    const fits =
      keyframe.line === hashText(lineAtRound(this.#historyPath, keyframe.grid.round)?.text ?? '') &&
      keyframe.delivered.length === colors.length &&
      keyframe.grid.cargo.every(([cell, { color }]) => cell in floor.cells && (color ?? 0) < colors.length);
    return fits ? RecordedState.of(this.#scenario, keyframe) : null;
  }

  /** Drops the keyframes after `round`, and a last line that is incomplete. Call this before `append`. */
  truncateAfter(round: number): void {
    if (existsSync(this.#path)) truncateSync(this.#path, lineAtRound(this.#path, round)?.end ?? 0);
  }

  /** `historyLine` is that of the state's round. Returns the length of the keyframe. */
  append(state: RecordedState, historyLine: string): number {
    const text = `${JSON.stringify({ round: state.round, line: hashText(historyLine), ...state.snapshot() })}\n`;
    appendFileSync(this.#path, text);
    return text.length;
  }

  #lineAt(round: number): RoundLine | null {
    try {
      return lineAtRound(this.#path, round);
    } catch (error) {
      if (isFileError(error)) return null;
      throw error;
    }
  }
}
