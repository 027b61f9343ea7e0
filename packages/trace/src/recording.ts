/** Reads a recording back, and follows one that grows. */
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Sighting } from './entries.ts';
import { recorderState } from './recorder-lock.ts';
import { decodeRecords, listSegments, type Segment, skipHeader } from './segment.ts';

const POLL_EVERY_MS = 100;
/** How long a follower waits for a killed recorder to be started again. */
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

/** Yields a segment's records after `offset`. Returns where they end and whether that is all, or null if it is gone. */
async function* readSegment(
  { path }: Segment,
  offset: number,
): AsyncGenerator<Sighting, { end: number; whole: boolean } | null> {
  const content = await readFile(path).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return null;
    throw error;
  });
  if (!content) return null;
  const start = offset > 0 ? offset : skipHeader(content, path);
  if (start === null) return { end: 0, whole: content.length === 0 };
  const { records, end } = decodeRecords(content, start);
  yield* records;
  return { end, whole: end === content.length };
}

/** A run's recording, from somewhat before round `first`. With `follow`, it goes on until the recorder stops. */
export async function* readRecording(run: string, first: number, follow = false): AsyncGenerator<Sighting> {
  const mayGrow = watchRecorder(run);
  let segments = listSegments(run);
  let segment = segments.findLast(({ afterRound }) => afterRound < first) ?? segments[0];
  if (!segment) return;
  if (segment.number > 1 && segment.afterRound >= first) yield { type: 'gap', cause: 'trimmed' };
  yield { type: 'reached', round: segment.afterRound };

  for (let offset = 0; ;) {
    // Both are asked before the read: a segment is final only if its successor was there, or its writer gone, by then.
    const growing = follow && (await mayGrow());
    const number: number = segment.number;
    if (follow && segments.at(-1)?.number === number) segments = listSegments(run);
    const next: Segment | undefined = segments.find((other) => other.number > number);

    const read: { end: number; whole: boolean } | null = yield* readSegment(segment, offset);
    if (!next && growing) {
      offset = read?.end ?? offset;
      yield { type: 'idle' };
      await sleep(POLL_EVERY_MS);
      continue;
    }
    if (read && !read.whole && (next ?? !(await isBeingRecorded(run)))) yield { type: 'gap', cause: 'damaged' };
    if (!read || (next && next.number > number + 1)) yield { type: 'gap', cause: 'trimmed' };
    if (!next) break;
    [segment, offset] = [next, 0];
  }
  if ((await recorderState(run)) === 'killed') yield { type: 'gap', cause: 'interrupted' };
}
