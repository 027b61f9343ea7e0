/** Produces a formatted trace: chooses the source (a recording or the bus), whether to follow it, and the format. */
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import type { Connection } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';
import type { RawTraceRecord } from './entries.ts';
import { readEntries } from './entry-decoder.ts';
import { type Filter, predicateFor } from './filter.ts';
import { jsonl } from './formats/jsonl.ts';
import { perfetto } from './formats/perfetto.ts';
import { shiviz } from './formats/shiviz.ts';
import { text } from './formats/text.ts';
import { hasRecording, isBeingRecorded, readRecording } from './recording-reader.ts';
import { lastRecordedRound } from './recording-writer.ts';
import { Tap } from './tap.ts';

export const FORMATS = { text, jsonl, shiviz, perfetto } as const;
export type FormatName = keyof typeof FORMATS;

export interface TraceRequest {
  readonly format: FormatName;
  /** A function, because a filter refers to cells and message kinds, which are known only from the scenario. */
  readonly filter: (scenario: Scenario) => Filter;
  /** Whether the user gave a range of rounds. If not, a live run is followed from its current round. */
  readonly hasExplicitRounds: boolean;
  /** False to stop at the end of what has been recorded. */
  readonly follow: boolean;
  /** Ends the trace early. The output is still well formed. */
  readonly stop: AbortSignal;
  /** Receives status lines for the user, which are not part of the trace. */
  readonly notify: (text: string) => void;
}

function formatTrace(
  scenario: Scenario,
  records: AsyncIterable<RawTraceRecord>,
  filter: Filter,
  { format, stop }: TraceRequest,
): AsyncGenerator<string> {
  const untilStopped = async function* (): AsyncGenerator<RawTraceRecord> {
    for await (const record of records) {
      if (stop.aborted) return;
      yield record;
    }
  };
  const entries = readEntries(scenario, untilStopped(), filter.rounds.last);
  return FORMATS[format](entries, predicateFor(filter, scenario), scenario);
}

async function* fromBus(
  connection: Connection,
  request: TraceRequest,
  isRunning: () => Promise<boolean>,
): AsyncGenerator<string> {
  if (!request.follow)
    throw new InputError('There is no recording here, only the live bus, so --no-follow leaves nothing.');
  const grid = await RemoteGrid.connect(connection);
  try {
    const tap = new Tap(grid.bus, grid.subjects);
    const { scenario } = await grid.journal();
    const filter = request.filter(scenario);
    request.notify('Listening to the bus. Ctrl-C stops.');
    const records = async function* (): AsyncGenerator<RawTraceRecord> {
      if (request.hasExplicitRounds) yield { type: 'gap', cause: 'late' };
      yield* tap.records(isRunning);
    };
    yield* formatTrace(scenario, records(), filter, request);
  } finally {
    await grid.close();
  }
}

async function* fromFolder(path: string, request: TraceRequest): AsyncGenerator<string> {
  const { scenario, live } = RunFolder.open(path);
  const recording = await isBeingRecorded(path);
  const connection = recording || !request.follow ? null : await readConnection(path);
  if (!hasRecording(path)) {
    if (connection) {
      yield* fromBus(connection, request, async () => (await readConnection(path)) !== null);
      return;
    }
    const cause = live ? 'it was run with --no-trace' : 'a simulated run sends none';
    throw new InputError(`${path} has no messages: ${cause}. Record some with \`cellflow up SCENARIO --out DIR\`.`);
  }

  let filter = request.filter(scenario);
  const { format, hasExplicitRounds, notify } = request;
  // The ShiViz and Perfetto formats are usable only when complete, so they follow a run only up to a given round.
  const mayBeEndless = format === 'text' || format === 'jsonl';
  const follows = recording && request.follow && (mayBeEndless || filter.rounds.last < Infinity);
  if (follows && !hasExplicitRounds && filter.entities.length === 0) {
    filter = { ...filter, rounds: { first: lastRecordedRound(path), last: Infinity } };
    notify(`Following from round ${filter.rounds.first}. Ctrl-C stops; --rounds A:B shows the past.`);
  }
  yield* formatTrace(scenario, readRecording(path, filter.rounds.first, follows), filter, request);
}

/** The trace of a run folder, or of a grid on a server. */
export function traceOf(run: string | Connection, request: TraceRequest): AsyncGenerator<string> {
  return typeof run === 'string' ? fromFolder(run, request) : fromBus(run, request, () => Promise.resolve(true));
}
