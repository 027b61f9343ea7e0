/** What the launcher runs for a shard of cells, and what it tells the user when that exits. */
import { installedPath } from '@cellflow/installation';
import { type Connection, runIdOf } from '@cellflow/runtime';
import { InputError, PolicyError, type Scenario } from '@cellflow/scenario';
import type { Shard } from './cell-processes.ts';
import type { Exit, Program } from './child.ts';
import type { CellProcessSettings } from './programs/cell.ts';

export type CellProgram = Program & { readonly settings: CellProcessSettings };

/** A cell's allocations are mostly short-lived, so a small young generation saves megabytes in every process. */
const CELL_NODE_FLAGS = ['--max-semi-space-size=1', '--v8-pool-size=1'];

export function cellPrograms(
  connection: Connection,
  scenario: Scenario,
  cellsPerProcess: number,
): (shard: Shard) => CellProgram {
  const shared = { ...connection, run: runIdOf(scenario), compiledPolicy: scenario.loadedPolicy?.compiled };
  const file = installedPath('dist', 'cell.js');
  const nodeFlags = cellsPerProcess === 1 ? CELL_NODE_FLAGS : [];
  return ({ label, ...shard }) => ({ file, label, nodeFlags, settings: { ...shared, ...shard } });
}

/** Returns null for a process that was killed, which is the coordinator's to detect, and for an error that ends the run. */
export function describeCellExit({ label }: Shard, { code, error, wasReady }: Exit, log: string): string | null {
  if (error instanceof InputError) return error instanceof PolicyError ? null : error.message;
  if (error) return `cell ${label} crashed by itself; see ${log} in the run folder`;
  return code && !wasReady ? `cell ${label} did not start; see ${log} in the run folder` : null;
}
