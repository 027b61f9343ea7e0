/** What the launcher runs for a shard of cells, and what it tells the user when that exits. */
import { installedPath } from '@cellflow/installation';
import { type Connection, runIdOf } from '@cellflow/runtime';
import { InputError, PolicyError, type Scenario } from '@cellflow/scenario';
import type { Shard } from './cell-processes.ts';
import type { Exit, Program } from './child.ts';
import type { CellProcessSettings } from './programs/cell.ts';

export type CellProgram = Program & { readonly settings: CellProcessSettings };

/** A lone cell's allocations are mostly short-lived, so a small young generation saves megabytes in every process. */
const SMALL_HEAP = '--semi-space-growth-factor=1';
/**
 * Every process would optimize the same code for itself, which slows a grid's first thousand rounds by more than it gains.
 * So code must run eight times as long as usual first. The flag has another name from Node 22 on.
 */
const LATE_OPTIMIZER =
  parseInt(process.versions.node) < 22 ? '--interrupt-budget=1000000' : '--invocation-count-for-turbofan=24000';

export interface CellProgramOptions {
  readonly connection: Connection;
  readonly scenario: Scenario;
  /** Where the processes keep their code cache. */
  readonly codeCache: string;
  readonly env: Program['env'];
}

export function cellPrograms({
  connection,
  scenario,
  codeCache,
  env,
}: CellProgramOptions): (shard: Shard) => CellProgram {
  const shared = { ...connection, run: runIdOf(scenario), compiledPolicy: scenario.loadedPolicy?.compiled };
  const file = installedPath('dist', 'start-cell.cjs');
  const forLoneCell = {
    nodeFlags: ['--v8-pool-size=1'],
    env: { ...env, CELLFLOW_CODE_CACHE: codeCache, CELLFLOW_V8_FLAGS: `${SMALL_HEAP} ${LATE_OPTIMIZER}` },
  };
  const forShard = { env: { ...env, CELLFLOW_CODE_CACHE: codeCache, CELLFLOW_V8_FLAGS: undefined } };
  return ({ label, ...shard }) => ({
    file,
    label,
    ...(shard.cells.length === 1 ? forLoneCell : forShard),
    settings: { ...shared, ...shard },
  });
}

/** Returns null for a process that was killed, which is the coordinator's to detect, and for an error that ends the run. */
export function describeCellExit({ label }: Shard, { code, error, wasReady }: Exit, log: string): string | null {
  if (error instanceof InputError) return error instanceof PolicyError ? null : error.message;
  if (error) return `cell ${label} crashed by itself; see ${log} in the run folder`;
  return code && !wasReady ? `cell ${label} did not start; see ${log} in the run folder` : null;
}
