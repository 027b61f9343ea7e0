import { totalmem } from 'node:os';
import { requireLiveScenario, requireShardSize } from '@cellflow/runtime';
import { formatInteger, InputError, type Scenario } from '@cellflow/scenario';

const BYTES_PER_PROCESS = 50 * 2 ** 20;
/** In the cell's shard, the coordinator and the launcher together, with one color. */
const BYTES_PER_CELL = 14 * 2 ** 10;
const MAX_PROCESSES = 1024;

/** Throws if this host cannot hold the processes that the scenario needs. Call it before starting any. */
export function requireRoomFor(
  scenario: Scenario,
  { cellsPerProcess = 1, memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) } = {},
): void {
  requireLiveScenario(scenario);
  const { length } = scenario.floor.cells;
  requireShardSize(Math.min(length, cellsPerProcess));
  const maxCells = Math.floor(memoryBytes / BYTES_PER_CELL);
  if (length > maxCells) {
    throw new InputError(
      `The floor has ${formatInteger(length)} cells, and this host has memory for about ${formatInteger(maxCells)} live ones. \`cellflow sim\` gives the same run with less.`,
    );
  }
  const maxProcesses = Math.min(MAX_PROCESSES, Math.floor(memoryBytes / BYTES_PER_PROCESS));
  if (Math.ceil(length / cellsPerProcess) <= maxProcesses) return;
  throw new InputError(
    `The floor has ${length} cells, and this host has room for ${maxProcesses} processes. ` +
      `Run several in each with --cells-per-process ${Math.ceil(length / 4)}, or use \`cellflow sim\`, which gives the same run.`,
  );
}
