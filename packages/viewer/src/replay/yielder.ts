import { nextTask } from './next-task.ts';

/**
 * Returns a function for a long loop to await in every iteration. It yields to the event loop after each slice of time,
 * so that the loop does not block the bus or other queries.
 */
export function createYielder(sliceMs = 10): () => Promise<void> | undefined {
  let yieldedAtMs = performance.now();
  return () => {
    if (performance.now() - yieldedAtMs < sliceMs) return undefined;
    return nextTask().then(() => void (yieldedAtMs = performance.now()));
  };
}
