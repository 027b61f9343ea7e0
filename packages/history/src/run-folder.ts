import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildScenario, InputError, type Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import type { CompactedSegment } from './compaction.ts';
import { HistoryFile, parseJson } from './history-file.ts';
import type { RoundRecord } from './record.ts';
import { FORMAT_VERSION, requireKnownFormat, type Run } from './run.ts';

const MANIFEST = 'run.json';
const HISTORY = 'history.jsonl';
const MAX_RENAME_ATTEMPTS = 100;
const RENAME_RETRY_DELAY_MS = 20;

const manifestSchema = z.object({ format: z.int(), live: z.boolean(), scenario: z.unknown() });

/** Windows refuses to replace a file while a reader or a virus scanner has it open, so there this retries for 2 s. */
function renameOver(from: string, to: string): void {
  for (let attempt = 1; ; attempt++) {
    try {
      return renameSync(from, to);
    } catch (error) {
      const isInUse = ['EPERM', 'EACCES', 'EBUSY'].includes((error as NodeJS.ErrnoException).code ?? '');
      if (process.platform !== 'win32' || !isInUse || attempt === MAX_RENAME_ATTEMPTS) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RENAME_RETRY_DELAY_MS);
    }
  }
}

/** Replaces a file so that readers see either the old content or the new, and never a partial write. */
export function writeAtomically(path: string, text: string, mode = 0o644): void {
  writeFileSync(`${path}.tmp`, text, { mode });
  renameOver(`${path}.tmp`, path);
}

/** A run on disk. `run.json` holds the scenario, and `history.jsonl` holds the rounds. */
export class RunFolder implements Run {
  readonly path: string;
  readonly scenario: Scenario;
  /** True for a live run, and false for a simulated one. Only a live run has a journal and can be resumed. */
  readonly live: boolean;
  readonly #history: HistoryFile;

  private constructor(path: string, scenario: Scenario, live: boolean) {
    this.path = path;
    this.scenario = scenario;
    this.live = live;
    this.#history = new HistoryFile(join(path, HISTORY), scenario);
  }

  static exists(path: string): boolean {
    return existsSync(join(path, MANIFEST));
  }

  /** Refuses a folder that is not empty, so that the user's files are never overwritten. */
  static create(path: string, scenario: Scenario, { live }: { readonly live: boolean }): RunFolder {
    if (RunFolder.exists(path))
      throw new InputError(`${path} already holds a run. Choose another folder, or remove it.`);
    if (existsSync(path) && (!statSync(path).isDirectory() || readdirSync(path).length > 0)) {
      throw new InputError(`${path} exists and is not an empty folder. Choose a new or empty one.`);
    }
    try {
      mkdirSync(path, { recursive: true });
      writeAtomically(
        join(path, MANIFEST),
        `${JSON.stringify({ format: FORMAT_VERSION, live, scenario: scenario.document })}\n`,
      );
    } catch (error) {
      throw new InputError(`Cannot write a run to ${path}: ${(error as Error).message}`);
    }
    return new RunFolder(path, scenario, live);
  }

  static open(path: string): RunFolder {
    if (!RunFolder.exists(path)) {
      const cause = existsSync(path) ? `is no run folder: it has no ${MANIFEST}` : 'does not exist';
      throw new InputError(
        `${path} ${cause}. Make a run with \`cellflow sim SCENARIO --out DIR\` or \`cellflow up --out DIR\`.`,
      );
    }
    const file = join(path, MANIFEST);
    const content = parseJson(readFileSync(file, 'utf8'));
    // A later format may have any other keys, so the version is read first.
    const version = manifestSchema.pick({ format: true }).safeParse(content);
    if (version.success) requireKnownFormat(version.data.format, path);
    const manifest = manifestSchema.safeParse(content);
    if (!manifest.success) throw new InputError(`${file} is damaged, or was not written by cellflow.`);
    return new RunFolder(path, buildScenario(manifest.data.scenario), manifest.data.live);
  }

  stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    return this.#history.stored();
  }

  /** An existing history must have been read to its end first. */
  append(record: RoundRecord): void {
    this.#history.append(record);
  }

  /**
   * Compacts old rounds, so that between `keepRounds` and twice as many records remain. Do not append until it has
   * finished.
   */
  compact(latestRound: number, keepRounds: number): Promise<void> {
    return this.#history.compact(latestRound, keepRounds);
  }

  close(): void {
    this.#history.close();
  }
}
