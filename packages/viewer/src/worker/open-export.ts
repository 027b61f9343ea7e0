import type { RoundRange, TraceEntry } from '@cellflow/trace';
import { decode } from '@msgpack/msgpack';
import { Replay } from '../replay/replay.ts';
import type { ExportContents, RunSummary } from '../standalone/contents.ts';
import { ExportedRounds } from './exported-rounds.ts';
import { type ShownRun, statusOf } from './shown-run.ts';
import { unpackBytes, unpackText } from './unpack.ts';

async function* entriesOf(
  chunks: NonNullable<ExportContents['messages']>,
  rounds: RoundRange,
): AsyncGenerator<TraceEntry> {
  for (const { first, last, packed } of chunks) {
    if (first <= rounds.last && last >= rounds.first) yield* decode(await unpackBytes(packed)) as TraceEntry[];
  }
}

export async function openExport({ summary: packed, parts, messages }: ExportContents): Promise<ShownRun> {
  const summary = JSON.parse(await unpackText(packed)) as RunSummary;
  const { problems, warning } = summary;
  const replay = new Replay(new ExportedRounds(summary, parts), {
    messages: (rounds) => messages && entriesOf(messages, rounds),
  });
  return { replay, status: () => statusOf(replay, { grid: 'recorded', problems, warning }) };
}
