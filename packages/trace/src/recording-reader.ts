/** Reads a recording from disk, and optionally follows it as it grows. */
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RawTraceRecord } from './entries.ts';
import { recorderState } from './recorder-lock.ts';
import { decodeRecords, listSegments, type Segment, skipHeader } from './segment.ts';

const POLL_EVERY_MS = 100;
/** How long to keep following after the recorder was killed, in case it is restarted. */
const RESTART_TIMEOUT_MS = 5000;

export function hasRecording(run: string): boolean {
  return listSegments(run).length > 0;
}

export async function isBeingRecorded(run: string): Promise<boolean> {
  return (await recorderState(run)) === 'running';
}

/** Returns a function to poll: true while the recorder is running, or was killed so recently that it may be restarted. */
function watchRecorder(run: string): () => Promise<boolean> {
  let lastRunningMs = performance.now();
  return async () => {
    const state = await recorderState(run);
    if (state === 'running') lastRunningMs = performance.now();
    return state !== 'stopped' && performance.now() - lastRunningMs < RESTART_TIMEOUT_MS;
  };
}

/**
 * Yields a segment's records from byte `offset` on. Returns the offset at which they end and whether that is the end of
 * the file, or null if the segment has been deleted.
 */
async function* readSegment(
  { path }: Segment,
  offset: number,
): AsyncGenerator<RawTraceRecord, { end: number; complete: boolean } | null> {
  const content = await readFile(path).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
    throw error;
  });
  if (!content) return null;
  const start = offset > 0 ? offset : skipHeader(content, path);
  if (start === null) return { end: 0, complete: content.length === 0 };
  const { records, end } = decodeRecords(content, start);
  yield* records;
  return { end, complete: end === content.length };
}

/**
 * Yields a run's records, starting somewhat before round `first`. With `follow`, it continues until the recorder stops.
 */
export async function* readRecording(run: string, first: number, follow = false): AsyncGenerator<RawTraceRecord> {
  const mayGrow = watchRecorder(run);
  let segments = listSegments(run);
  let segment = segments.findLast(({ afterRound }) => afterRound < first) ?? segments[0];
  if (!segment) return;
  if (segment.number > 1 && segment.afterRound >= first) yield { type: 'gap', cause: 'trimmed' };
  yield { type: 'reached', round: segment.afterRound };

  for (let offset = 0; ;) {
    // Check both before reading. The read is final only if the next segment already existed, or the recorder had
    // already stopped.
    const growing = follow && (await mayGrow());
    const number: number = segment.number;
    if (follow && segments.at(-1)?.number === number) segments = listSegments(run);
    const next: Segment | undefined = segments.find((other) => other.number > number);

    const read: { end: number; complete: boolean } | null = yield* readSegment(segment, offset);
    if (!next && growing) {
      offset = read?.end ?? offset;
      yield { type: 'idle' };
      await sleep(POLL_EVERY_MS);
      continue;
    }
    if (read && !read.complete && (next ?? !(await isBeingRecorded(run)))) yield { type: 'gap', cause: 'damaged' };
    if (!read || (next && next.number > number + 1)) yield { type: 'gap', cause: 'trimmed' };
    if (!next) break;
    [segment, offset] = [next, 0];
  }
  if ((await recorderState(run)) === 'killed') yield { type: 'gap', cause: 'interrupted' };
}
