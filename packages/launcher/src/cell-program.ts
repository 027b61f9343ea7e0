/** What the launcher runs for a shard of cells, and what it tells the user when that exits. */
import { installedPath } from '@cellflow/installation';
import { commandLineFlagsForCells, type Connection, flagsForCells, runIdOf } from '@cellflow/runtime';
import { InputError, PolicyError, type Scenario } from '@cellflow/scenario';
import type { ShardPlan } from './cell-processes.ts';
import type { Exit, Program } from './child.ts';
import type { CellProcessSettings } from './programs/cell.ts';

export type CellProgram = Program & { readonly settings: CellProcessSettings };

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
}: CellProgramOptions): (shard: ShardPlan) => CellProgram {
  const shared = { ...connection, run: runIdOf(scenario), compiledPolicy: scenario.loadedPolicy?.compiled };
  const file = installedPath('dist', 'start-cell.cjs');
  return ({ label, ...shard }) => ({
    file,
    label,
    nodeFlags: commandLineFlagsForCells(shard.cells.length),
    env: { ...env, CELLFLOW_CODE_CACHE: codeCache, CELLFLOW_V8_FLAGS: flagsForCells(shard.cells.length).join(' ') },
    settings: { ...shared, ...shard },
  });
}

/** Returns null for a process that was killed, which is the coordinator's to detect, and for an error that ends the run. */
export function describeCellExit({ label }: ShardPlan, { code, error, wasReady }: Exit, log: string): string | null {
  if (error instanceof InputError) return error instanceof PolicyError ? null : error.message;
  if (error) return `cell ${label} crashed by itself; see ${log} in the run folder`;
  return code && !wasReady ? `cell ${label} did not start; see ${log} in the run folder` : null;
}
