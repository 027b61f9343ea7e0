/** A service may start before the server, and the server before the grid. */
import { addAbortListener } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { canResume } from '@cellflow/launcher';
import { type Connection, Journal } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

const ASK_AGAIN_AFTER_MS = 200;

/** A call cannot be taken back, so one that is answered after the signal is hung up. */
function connectUnlessStopped(connection: Connection, signal: AbortSignal): Promise<RemoteGrid> {
  return new Promise((resolve, reject) => {
    const listening = addAbortListener(signal, () => reject(signal.reason as Error));
    void RemoteGrid.connect(connection)
      .then((grid) => (signal.aborted ? grid.close() : resolve(grid)), reject)
      .finally(() => listening[Symbol.dispose]());
  });
}

export async function awaitServer(
  connection: Connection,
  warn: (text: string) => void,
  signal: AbortSignal,
): Promise<RemoteGrid> {
  for (let said = ''; ;) {
    try {
      return await connectUnlessStopped(connection, signal);
    } catch (error) {
      signal.throwIfAborted();
      const { message } = error as Error;
      if (message !== said) warn(`${(said = message)} Still trying.`);
    }
    await sleep(ASK_AGAIN_AFTER_MS, null, { signal });
  }
}

export async function awaitScenario({ bus }: RemoteGrid, gridName: string, signal: AbortSignal): Promise<Scenario> {
  for (;;) {
    try {
      const journal = await Journal.find(bus, gridName);
      if (journal) return journal.scenario;
    } catch (error) {
      if (error instanceof InputError) throw error;
    }
    await sleep(ASK_AGAIN_AFTER_MS, null, { signal });
  }
}

/** The folder to copy a run into: a new one, or the one from before a restart. */
export function folderFor(path: string, scenario: Scenario): RunFolder {
  if (!RunFolder.exists(path)) return RunFolder.create(path, scenario, { live: true });
  const folder = RunFolder.open(path);
  if (canResume(folder, scenario)) return folder;
  throw new InputError(
    `${path} holds another run than the grid's, and has been left as it is. Choose another folder for --out; ` +
      'under Compose, `docker compose down --volumes` empties it.',
  );
}
