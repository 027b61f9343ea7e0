import { totalmem } from 'node:os';
import { requireLiveScenario } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';

const BYTES_PER_PROCESS = 50 * 2 ** 20;
const MAX_PROCESSES = 1024;

/** Refuses a floor whose processes would not fit this host, before any is started. */
export function requireRoomFor(
  scenario: Scenario,
  { cellsPerProcess = 1, memoryBytes = Math.min(totalmem(), process.constrainedMemory() || Infinity) } = {},
): void {
  requireLiveScenario(scenario);
  const { length } = scenario.floor.cells;
  const most = Math.min(MAX_PROCESSES, Math.floor(memoryBytes / BYTES_PER_PROCESS));
  if (Math.ceil(length / cellsPerProcess) <= most) return;
  throw new InputError(
    `The floor has ${length} cells, and this host has room for ${most} processes. ` +
      `Pack them with --cells-per-process ${Math.ceil(length / 4)}, or use \`cellflow sim\`, which gives the same run.`,
  );
}
