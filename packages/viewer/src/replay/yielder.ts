import { setImmediate } from 'node:timers/promises';

const MAX_BLOCKING_MS = 10;

/**
 * Returns a function for a long loop to await in every iteration. It yields to the event loop from time to time, so
 * that the loop does not block the bus or the HTTP server.
 */
export function createYielder(): () => Promise<void> | undefined {
  let yieldedAtMs = performance.now();
  return () => {
    if (performance.now() - yieldedAtMs < MAX_BLOCKING_MS) return undefined;
    return setImmediate().then(() => void (yieldedAtMs = performance.now()));
  };
}
