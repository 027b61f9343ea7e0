/** Produces a formatted trace: chooses the source (a recording or the bus), whether to follow it, and the format. */
import { RemoteGrid } from '@cellflow/client';
import { type Run, RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import type { Connection } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';
import { requireKnownKinds, requirePlacedEntities, requirePossibleEntities } from './check-filter.ts';
import type { RawTraceRecord } from './entries.ts';
import { readEntries } from './entry-decoder.ts';
import { type EntryPredicate, type Filter, predicateFor } from './filter.ts';
import { jsonl } from './formats/jsonl.ts';
import { moveLists } from './formats/move-lists.ts';
import { perfetto } from './formats/perfetto.ts';
import { shiviz } from './formats/shiviz.ts';
import { text } from './formats/text.ts';
import { readMoves } from './read-moves.ts';
import { hasRecording, isBeingRecorded, readRecording } from './recording-reader.ts';
import { lastRecordedRound } from './recording-writer.ts';
import { listSegments } from './segment.ts';
import { Tap } from './tap.ts';

export const FORMATS = { text, jsonl, shiviz, perfetto } as const;
export type FormatName = keyof typeof FORMATS;

export interface TraceRequest {
  readonly format: FormatName;
  /** A function, because a filter refers to cells, which are known only from the scenario. */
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

async function checkedFilter(run: Run, request: TraceRequest): Promise<Filter> {
  const filter = request.filter(run.scenario);
  await requireKnownKinds(run, filter.kinds);
  await requirePossibleEntities(run, filter.entities);
  return filter;
}

function notifyIfWaiting({ rounds }: Filter, latestRound: number, { notify }: TraceRequest): void {
  if (rounds.first > latestRound + 1)
    notify(`The run is at round ${latestRound}. Waiting for round ${rounds.first}; Ctrl-C stops.`);
}

/** The lists of moves with which a text trace of entities begins. Programs read the other formats, which have none. */
async function* leadingMoves(
  run: Run,
  { entities, rounds }: Filter,
  follows: boolean,
  request: TraceRequest,
): AsyncGenerator<string> {
  if (request.format !== 'text' || entities.length === 0) return;
  const found = await readMoves(run, entities, rounds.last, request);
  if (request.stop.aborted) return;
  const arePlaced = [...found.moves.values()].some((moves) => moves.length > 0);
  // Otherwise the run has no such entities, which `formatTrace` reports as an error.
  if (arePlaced || follows || found.failure !== null) yield moveLists(found, rounds, run.scenario);
}

/** If no message matches, it says so, or throws if that is because an entity does not exist. */
async function* formatTrace(
  run: Run,
  records: AsyncIterable<RawTraceRecord>,
  filter: Filter,
  { format, stop, notify }: TraceRequest,
): AsyncGenerator<string> {
  const { scenario } = run;
  const untilStopped = async function* (): AsyncGenerator<RawTraceRecord> {
    for await (const record of records) {
      if (stop.aborted) return;
      yield record;
    }
  };
  const entries = readEntries(scenario, untilStopped(), filter.rounds.last);
  const matches = predicateFor(filter, scenario);
  const seen = { hasMatch: false };
  const wanted: EntryPredicate = (entry) => {
    const isMatch = matches(entry);
    seen.hasMatch ||= isMatch && entry.type === 'message';
    return isMatch;
  };
  yield* FORMATS[format](entries, wanted, scenario);
  if (seen.hasMatch || stop.aborted) return;
  await requirePlacedEntities(run, filter.entities);
  notify('No message matches.');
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
    const journal = await grid.journal();
    const filter = await checkedFilter(journal, request);
    request.notify('Listening to the bus. Ctrl-C stops.');
    if (request.hasExplicitRounds) notifyIfWaiting(filter, (await journal.recover()).gridState.round, request);
    const records = async function* (): AsyncGenerator<RawTraceRecord> {
      if (request.hasExplicitRounds) yield { type: 'gap', cause: 'late' };
      yield* tap.records(isRunning);
    };
    yield* leadingMoves(journal, filter, true, request);
    yield* formatTrace(journal, records(), filter, request);
  } finally {
    await grid.close();
  }
}

async function* fromFolder(path: string, request: TraceRequest): AsyncGenerator<string> {
  const folder = RunFolder.open(path);
  const recording = await isBeingRecorded(path);
  const connection = recording || !request.follow ? null : await readConnection(path);
  if (!hasRecording(path)) {
    if (connection) {
      yield* fromBus(connection, request, async () => (await readConnection(path)) !== null);
      return;
    }
    const cause = folder.live ? 'it was run with --no-trace' : 'a simulated run sends none';
    throw new InputError(`${path} has no messages: ${cause}. Record some with \`cellflow up SCENARIO --out DIR\`.`);
  }

  let filter = await checkedFilter(folder, request);
  const { format, hasExplicitRounds, notify } = request;
  // The ShiViz and Perfetto formats are usable only when complete, so they follow a run only up to a given round.
  const mayBeEndless = format === 'text' || format === 'jsonl';
  const follows = recording && request.follow && (mayBeEndless || filter.rounds.last < Infinity);
  if (hasExplicitRounds) {
    const last = lastRecordedRound(path);
    if (follows) notifyIfWaiting(filter, last, request);
    else if (filter.rounds.first > last) {
      const first = Math.min(last, (listSegments(path)[0]?.afterRound ?? 0) + 1);
      throw new InputError(
        `${path} has no round ${filter.rounds.first}. Its messages are of rounds ${first} to ${last}.`,
      );
    }
  }
  if (follows && !hasExplicitRounds && filter.entities.length === 0) {
    filter = { ...filter, rounds: { first: lastRecordedRound(path), last: Infinity } };
    notify(`Following from round ${filter.rounds.first}. Ctrl-C stops; --rounds A:B shows the past.`);
  }
  yield* leadingMoves(folder, filter, follows, request);
  yield* formatTrace(folder, readRecording(path, filter.rounds.first, follows), filter, request);
}

/** The trace of a run folder, or of a grid on a server. */
export function traceOf(run: string | Connection, request: TraceRequest): AsyncGenerator<string> {
  return typeof run === 'string' ? fromFolder(run, request) : fromBus(run, request, () => Promise.resolve(true));
}
