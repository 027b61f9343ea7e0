import { RemoteGrid } from '@cellflow/client';
import { type Run, RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import { type Connection, parseAddress } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import type { ServerOptions } from './options.ts';

export const RUN_ARGUMENT = 'a folder written by --out';
export const LIVE_ARGUMENT = 'the folder of a running `up`';
export const RUNNING_GRID = 'a server with a running grid, in place of a folder';

/** What the user named: a folder, or a grid on a server. */
export function chooseRun(path: string | undefined, { nats, grid }: ServerOptions): string | Connection {
  if (path !== undefined && nats === undefined) return path;
  const url = nats ?? process.env.CELLFLOW_NATS_URL;
  if (path === undefined && url) return { address: parseAddress(url, process.env), grid };
  throw new InputError(
    `Name a run folder, or a running grid with --nats URL${path === undefined ? '' : ', but not both'}.`,
  );
}

export async function withGrid<Result>(
  chosen: string | Connection,
  use: (grid: RemoteGrid) => Promise<Result>,
): Promise<Result> {
  const connection = typeof chosen === 'string' ? await readConnection(RunFolder.open(chosen).path) : chosen;
  if (!connection) throw new InputError('No grid is running on that folder. Resume it with `cellflow up DIR`.');
  const grid = await RemoteGrid.connect(connection);
  try {
    return await use(grid);
  } finally {
    await grid.close();
  }
}

export function withRun<Result>(chosen: string | Connection, use: (run: Run) => Promise<Result>): Promise<Result> {
  return typeof chosen === 'string'
    ? use(RunFolder.open(chosen))
    : withGrid(chosen, async (grid) => use(await grid.journal()));
}
