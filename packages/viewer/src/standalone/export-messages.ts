import { createMessage, toMsgpack } from '@cellflow/runtime';
import type { RoundRange, TraceEntry } from '@cellflow/trace';
import type { ExportContents } from './contents.ts';
import { pack } from './pack.ts';

/** The page unpacks a whole chunk to show one round. */
const ENTRIES_PER_CHUNK = 10_000;

type Chunk = NonNullable<ExportContents['messages']>[number];

const firstRoundOf = (entry: TraceEntry): number => (entry.type === 'gap' ? entry.since : entry.round);

/** Leaves out the trace context, which has the clock's times, and would take most of the space. */
function withoutTraceContext(entry: TraceEntry): TraceEntry {
  if (entry.type === 'gap') return entry;
  const { kind, from, to, body, policy } = entry.message;
  return { ...entry, message: createMessage(entry.message, kind, from, to, body, policy) };
}

function chunkOf(entries: readonly TraceEntry[]): Chunk {
  const first = Math.min(...entries.map(firstRoundOf));
  return { first, last: Math.max(...entries.map(({ round }) => round)), packed: pack(toMsgpack(entries)) };
}

/** Packs the entries of the given rounds, gaps included. */
export async function* messageChunks(entries: AsyncIterable<TraceEntry>, rounds: RoundRange): AsyncGenerator<Chunk> {
  const pending: TraceEntry[] = [];
  for await (const entry of entries) {
    if (entry.round < rounds.first || firstRoundOf(entry) > rounds.last) continue;
    if (pending.push(withoutTraceContext(entry)) === ENTRIES_PER_CHUNK) yield chunkOf(pending.splice(0));
  }
  if (pending.length > 0) yield chunkOf(pending);
}
