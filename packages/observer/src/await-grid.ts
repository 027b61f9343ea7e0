/** Startup of the observer as a service. It may start before the NATS server, and the server before the grid. */
import { addAbortListener } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { canResume } from '@cellflow/launcher';
import { type Connection, isPermanent, Journal, NoServerError } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

const RETRY_DELAY_MS = 200;
/** Under Compose the server starts together with the observer and all the cells, and is not worth a warning before this. */
const SERVER_START_MS = 30_000;

/**
 * Rejects as soon as the signal aborts. Connecting cannot be cancelled, so a connection that completes later is closed.
 */
function connectUnlessStopped(connection: Connection, signal: AbortSignal): Promise<RemoteGrid> {
  return new Promise((resolve, reject) => {
    const abortListener = addAbortListener(signal, () => reject(signal.reason as Error));
    void RemoteGrid.connect(connection)
      .then((grid) => (signal.aborted ? grid.close() : resolve(grid)), reject)
      .finally(() => abortListener[Symbol.dispose]());
  });
}

/** Retries until the server accepts a connection. It reports an error only if it differs from the previous one. */
export async function awaitServer(
  connection: Connection,
  report: (error: Error) => void,
  signal: AbortSignal,
): Promise<RemoteGrid> {
  const startedMs = performance.now();
  let reported = '';
  for (;;) {
    try {
      return await connectUnlessStopped(connection, signal);
    } catch (error) {
      signal.throwIfAborted();
      const { message } = error as Error;
      const mayBeStarting = error instanceof NoServerError && performance.now() - startedMs < SERVER_START_MS;
      if (!mayBeStarting && message !== reported) report(error as Error);
      if (!mayBeStarting) reported = message;
    }
    await sleep(RETRY_DELAY_MS, null, { signal });
  }
}

/** Waits until the grid's journal exists, and returns its scenario. */
export async function awaitScenario({ bus }: RemoteGrid, gridName: string, signal: AbortSignal): Promise<Scenario> {
  for (;;) {
    try {
      const journal = await Journal.find(bus, gridName);
      if (journal) return journal.scenario;
    } catch (error) {
      if (isPermanent(error)) throw error;
    }
    await sleep(RETRY_DELAY_MS, null, { signal });
  }
}

/** Creates the folder to copy a run into, or reopens it after a restart. Throws if it holds a different run. */
export function openOutputFolder(path: string, scenario: Scenario): RunFolder {
  if (!RunFolder.exists(path)) return RunFolder.create(path, scenario, { live: true });
  const folder = RunFolder.open(path);
  if (canResume(folder, scenario)) return folder;
  throw new InputError(
    `${path} holds a different run from the grid's, and has been left as it is. Choose another folder for --out; ` +
      'under Compose, `docker compose down --volumes` empties it.',
  );
}
