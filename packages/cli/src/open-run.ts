import { RemoteGrid } from '@cellflow/client';
import { type Run, RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import { type Connection, parseAddress } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import type { ServerOptions } from './options.ts';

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

/** Connects to the running grid, calls `use`, and closes the connection afterwards. */
export async function withGrid<Result>(
  target: string | Connection,
  use: (grid: RemoteGrid) => Promise<Result>,
): Promise<Result> {
  const connection = typeof target === 'string' ? await readConnection(RunFolder.open(target).path) : target;
  if (!connection) throw new InputError('No grid is running on that folder. Resume it with `cellflow up DIR`.');
  const grid = await RemoteGrid.connect(connection);
  try {
    return await use(grid);
  } finally {
    await grid.close();
  }
}

/** Calls `use` with the run's history, read from its folder or from the running grid's journal. */
export function withRun<Result>(target: string | Connection, use: (run: Run) => Promise<Result>): Promise<Result> {
  return typeof target === 'string'
    ? use(RunFolder.open(target))
    : withGrid(target, async (grid) => use(await grid.journal((text) => console.error(`warning: ${text}`))));
}
