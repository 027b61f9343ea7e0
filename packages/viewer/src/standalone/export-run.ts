/** Makes one HTML file of a run. It holds snapshots and events, from which the page's worker replays any round. */
import { diagnoseTraffic } from '@cellflow/diagnosis';
import { NO_EVENTS, type Run, toStoredScenario } from '@cellflow/history';
import { describePolicy, InputError, startingPolicy, whyNoReplay } from '@cellflow/scenario';
import { recordsOf } from '@cellflow/simulator';
import type { RoundRange } from '@cellflow/trace';
import type { RecordedMessages } from '../replay/message-sequence.ts';
import { ThroughputSeries } from '../replay/throughput-series.ts';
import { describeDivergence } from '../replay/timeline.ts';
import type { ExportContents, Packed, RunSummary } from './contents.ts';
import { messageChunks } from './export-messages.ts';
import { pack } from './pack.ts';
import { PartRecorder } from './part-recorder.ts';
import { standalonePage } from './standalone-page.ts';

/** Most mail servers take an attachment of this size, and a phone can open it. */
export const MAX_EXPORT_MEGABYTES = 25;

/** The charts smooth over earlier rounds, so those of a piece are sampled from this long before it. */
const LEAD_IN_ROUNDS = 100;

export interface ExportOptions {
  /** The folder that holds the bundled page. */
  readonly pageFolder: string;
  /** `last` may be beyond the end of the run. */
  readonly rounds: RoundRange;
  readonly messages?: RecordedMessages;
  readonly onRound?: (round: number) => void;
  /** These two let a test reach the limits with a small run. */
  readonly maxBytes?: number;
  readonly cellStepsPerPart?: number;
}

export interface ExportedRun {
  readonly html: string;
  readonly rounds: RoundRange;
  readonly hasMessages: boolean;
  readonly warning: string | null;
}

/** Counts a packed value toward the file's size, and throws as soon as that is over the limit. */
type Count = (packed: Packed, reachedRound: number) => void;

function sizeCounter({ pageFolder, rounds, maxBytes = MAX_EXPORT_MEGABYTES * 1e6 }: ExportOptions): Count {
  /** For the keys and numbers around each value. */
  const overheadBytes = 80;
  const empty = standalonePage(pageFolder, { type: 'export', summary: '', parts: [], messages: null });
  let bytes = Buffer.byteLength(empty.html);
  return (packed, reachedRound) => {
    if ((bytes += packed.length + overheadBytes) <= maxBytes) return;
    const halfway = Math.floor((rounds.first + reachedRound) / 2);
    const remedy =
      halfway > rounds.first
        ? `Cut a piece, such as --rounds ${rounds.first}:${halfway}. With --no-messages, more rounds may fit.`
        : 'The floor is too large for one file. Show it with `cellflow view`.';
    throw new InputError(`The file would be larger than the limit of ${maxBytes / 1e6} MB. ${remedy}`);
  };
}

function warningOf({ scenario }: Run, divergedAt: number | null): string | null {
  if (divergedAt !== null) return describeDivergence(divergedAt);
  return whyNoReplay(scenario) === null
    ? null
    : `This is the recorded history, without the cells' states and reasons. It was exported without the file of ${describePolicy(startingPolicy(scenario))}.`;
}

async function packRounds(
  run: Run,
  { rounds, onRound, cellStepsPerPart }: ExportOptions,
  count: Count,
): Promise<{ summary: RunSummary; parts: ExportContents['parts'] }> {
  const recorder = new PartRecorder(run.scenario, cellStepsPerPart);
  const { state } = recorder;
  const parts: ExportContents['parts'][number][] = [];
  const endPart = (): void => {
    const part = recorder.endPart();
    count(part.packed, state.round);
    parts.push(part);
  };
  // The messages of a round are replayed from the round before it.
  const startRound = Math.max(0, rounds.first - 1);
  const seriesRound = Math.max(0, rounds.first - LEAD_IN_ROUNDS);
  let series = seriesRound === 0 ? new ThroughputSeries(state) : null;
  if (startRound === 0) recorder.beginPart();
  for await (const record of recordsOf(run)) {
    if (record.round > rounds.last) break;
    if (recorder.isPartFull) {
      endPart();
      recorder.beginPart();
    }
    recorder.add(record);
    series?.add(state, record.round < rounds.first ? NO_EVENTS : record.events);
    if (record.round === startRound) recorder.beginPart();
    if (record.round === seriesRound) series = new ThroughputSeries(state);
    onRound?.(record.round);
  }
  if (!series || state.round < rounds.first)
    throw new InputError(`The run has no round ${rounds.first}. Its last round is ${state.round}.`);
  endPart();
  const summary = {
    scenario: toStoredScenario(run.scenario),
    isReplayed: whyNoReplay(run.scenario) === null,
    first: rounds.first,
    last: state.round,
    throughput: series.throughput(state),
    problems: diagnoseTraffic(state.gridState),
    warning: warningOf(run, recorder.divergedAt),
  };
  return { summary, parts };
}

export async function exportRun(run: Run, options: ExportOptions): Promise<ExportedRun> {
  const count = sizeCounter(options);
  // Messages come first, because they need no replay and are the likelier to be too large.
  const entries = options.messages?.(options.rounds) ?? null;
  const chunks = [];
  for await (const chunk of entries ? messageChunks(entries, options.rounds) : []) {
    count(chunk.packed, chunk.last);
    chunks.push(chunk);
  }
  const { summary, parts } = await packRounds(run, options, count);
  const { first, last, warning } = summary;
  const packedSummary = pack(JSON.stringify(summary));
  count(packedSummary, last);
  const contents = { type: 'export', summary: packedSummary, parts, messages: entries && chunks } as const;
  const { html } = standalonePage(options.pageFolder, contents);
  return { html, rounds: { first, last }, hasMessages: entries !== null, warning };
}
