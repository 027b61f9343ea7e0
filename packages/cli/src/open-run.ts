import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteGrid } from '@cellflow/client';
import { type Run, RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import { type Connection, DEFAULT_GRID, NoServerError, parseAddress } from '@cellflow/runtime';
import { InputError, type LoadedPolicy, printable } from '@cellflow/scenario';
import type { ServerOptions } from './options.ts';
import { shellCommand } from './shell-command.ts';

/** `up` restarts a server that has died within about a second. */
const RESTART_TIMEOUT_MS = 3000;
const RETRY_DELAY_MS = 100;
const STOP_POLL_INTERVAL_MS = 500;

export const RUN_ARGUMENT_HELP = 'a run folder, as written by --out';
export const LIVE_RUN_ARGUMENT_HELP = 'the run folder of a running `cellflow up`';
export const NATS_OPTION_HELP = 'the NATS server of a running grid, instead of a run folder';

/** Returns the run that the command line names: the path of a run folder, or the connection to a running grid. */
export function resolveRun(path: string | undefined, { nats, grid }: ServerOptions): string | Connection {
  if (path !== undefined && nats === undefined) return path;
  const url = nats ?? process.env.CELLFLOW_NATS_URL;
  if (path === undefined && url) return { address: parseAddress(url, process.env), grid };
  throw new InputError(
    `Name a run folder, or a running grid with --nats URL${path === undefined ? '' : ', but not both'}.`,
  );
}

/**
 * Like `resolveRun`, for a command whose other arguments follow the run. `isArgument` recognizes the first of those, to
 * explain a run that was forgotten.
 */
export function splitRun(
  words: readonly string[],
  options: ServerOptions,
  isArgument: (word: string) => boolean,
): { run: string | Connection; rest: string[] } {
  const [first, ...others] = words;
  if (first === undefined) return { run: resolveRun(undefined, options), rest: [] };
  const hasDefault = Boolean(process.env.CELLFLOW_NATS_URL) && !RunFolder.exists(first) && !/[/\\]/.test(first);
  if (options.nats !== undefined || hasDefault) return { run: resolveRun(undefined, options), rest: [...words] };
  if (isArgument(first) && !RunFolder.exists(first))
    throw new InputError(`Name the run before ${printable(first)}: its folder, or its server with --nats URL.`);
  return { run: first, rest: others };
}

/**
 * How to reach the grid that writes to a run folder, or null if none is running. The folder of an observer that runs as a
 * service has no launcher, so its container's variables name both it and the server.
 */
export async function connectionOf(path: string): Promise<Connection | null> {
  const { CELLFLOW_RUN: ownFolder, CELLFLOW_NATS_URL: url } = process.env;
  const launched = await readConnection(path);
  if (launched || !ownFolder || !url || resolve(ownFolder) !== resolve(path)) return launched;
  return { address: parseAddress(url, process.env), grid: DEFAULT_GRID };
}

async function connectToFolder(path: string): Promise<RemoteGrid> {
  const connection = await connectionOf(RunFolder.open(path).path);
  if (!connection)
    throw new InputError(`No grid is running on that folder. Resume it with: ${shellCommand(['up', path])}`);
  const deadline = performance.now() + RESTART_TIMEOUT_MS;
  for (;;) {
    try {
      return await RemoteGrid.connect(connection);
    } catch (error) {
      if (!(error instanceof NoServerError) || performance.now() >= deadline) throw error;
    }
    await sleep(RETRY_DELAY_MS);
  }
}

/** Closes the connection once the folder's grid has stopped, so that nothing goes on waiting for it. */
export async function closeWhenStopped(grid: RemoteGrid, path: string): Promise<void> {
  while (!grid.isClosed) {
    await sleep(STOP_POLL_INTERVAL_MS, null, { ref: false });
    if (!(await connectionOf(path).catch(() => null))) await grid.close();
  }
}

/** Connects to the running grid, calls `use`, and closes the connection afterwards. */
export async function withGrid<Result>(
  target: string | Connection,
  use: (grid: RemoteGrid) => Promise<Result>,
): Promise<Result> {
  const grid = await (typeof target === 'string' ? connectToFolder(target) : RemoteGrid.connect(target));
  try {
    return await use(grid);
  } finally {
    await grid.close();
  }
}

/** Calls `use` with the run's history, read from its folder or from the running grid's journal. */
export function withRun<Result>(
  target: string | Connection,
  use: (run: Run) => Promise<Result>,
  loadedPolicy?: LoadedPolicy,
): Promise<Result> {
  if (typeof target === 'string') return use(RunFolder.open(target, loadedPolicy));
  return withGrid(target, async (grid) => {
    const journal = await grid.journal((text) => console.error(`warning: ${text}`));
    return use(journal.withLoadedPolicy(loadedPolicy));
  });
}
