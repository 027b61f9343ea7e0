import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, type LoadedPolicy, type Scenario, withLoadedPolicy } from '@cellflow/scenario';
import * as z from 'zod';
import type { CompactedSegment } from './compaction.ts';
import { HistoryFile, parseJson } from './history-file.ts';
import { HistorySeeker } from './history-seeker.ts';
import { KeyframeFile } from './keyframe-file.ts';
import { KeyframeWriter } from './keyframe-writer.ts';
import type { RoundRecord } from './record.ts';
import { writeAtomically } from './replace-file.ts';
import {
  FORMAT_VERSION,
  fromStoredScenario,
  requireKnownFormat,
  type Run,
  storedScenarioSchema,
  toStoredScenario,
} from './run.ts';

const MANIFEST = 'run.json';
const HISTORY = 'history.jsonl';
const KEYFRAMES = 'keyframes.jsonl';

const manifestSchema = storedScenarioSchema.extend({ format: z.int(), live: z.boolean() });

function writeManifest(folder: string, scenario: Scenario, live: boolean): void {
  const manifest = { format: FORMAT_VERSION, live, ...toStoredScenario(scenario) };
  writeAtomically(join(folder, MANIFEST), `${JSON.stringify(manifest)}\n`);
}

/** A run on disk. `run.json` holds the scenario, `history.jsonl` the rounds, and `keyframes.jsonl` the state of a few. */
export class RunFolder implements Run {
  readonly path: string;
  readonly scenario: Scenario;
  /** True for a live run, and false for a simulated one. Only a live run has a journal and can be resumed. */
  readonly live: boolean;
  readonly seeker: HistorySeeker;
  readonly #history: HistoryFile;
  readonly #keyframeWriter: KeyframeWriter;
  #format: number;

  private constructor(path: string, scenario: Scenario, live: boolean, format = FORMAT_VERSION) {
    this.#format = format;
    this.path = path;
    this.scenario = scenario;
    this.live = live;
    const historyPath = join(path, HISTORY);
    const keyframes = new KeyframeFile(join(path, KEYFRAMES), historyPath, scenario);
    this.#history = new HistoryFile(historyPath, scenario);
    this.seeker = new HistorySeeker(historyPath, keyframes, scenario);
    this.#keyframeWriter = new KeyframeWriter(keyframes, this.seeker);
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
      writeManifest(path, scenario, live);
    } catch (error) {
      throw new InputError(`Cannot write a run to ${path}: ${(error as Error).message}`);
    }
    return new RunFolder(path, scenario, live);
  }

  /** Throws if a policy is given, and is not the one that the run began under. */
  static open(path: string, loadedPolicy?: LoadedPolicy): RunFolder {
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
    const scenario = withLoadedPolicy(fromStoredScenario(manifest.data), loadedPolicy);
    return new RunFolder(path, scenario, manifest.data.live, manifest.data.format);
  }

  stored(): AsyncGenerator<RoundRecord | CompactedSegment> {
    return this.#history.stored();
  }

  /** An existing history must have been read to its end first. A folder of an earlier format version is raised. */
  append(record: RoundRecord): void {
    if (this.#format < FORMAT_VERSION) writeManifest(this.path, this.scenario, this.live);
    this.#format = FORMAT_VERSION;
    this.#keyframeWriter.add(record, this.#history.append(record));
  }

  /**
   * Compacts old rounds, so that between `keepRounds` and twice as many records remain. Do not append until it has
   * finished. A run under a user's policy is kept whole: only the file could restore its rounds, and that may be edited.
   */
  async compact(latestRound: number, keepRounds: number): Promise<void> {
    if (!this.scenario.policyHash) await this.#history.compact(latestRound, keepRounds);
  }

  close(): void {
    this.#history.close();
  }
}
