import { setImmediate as nextTurn } from 'node:timers/promises';

const LONGEST_STRETCH_MS = 10;

/** Lets long work share the process with the bus and the server. Await the result in each turn of the loop. */
export function createYielder(): () => Promise<void> | undefined {
  let sinceMs = performance.now();
  return () => {
    if (performance.now() - sinceMs < LONGEST_STRETCH_MS) return undefined;
    return nextTurn().then(() => void (sinceMs = performance.now()));
  };
}
