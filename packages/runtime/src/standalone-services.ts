/**
 * Runs the coordinator or some cells as a standalone service, without a launcher: under Compose, or on separate hosts.
 */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { buildCells } from '@cellflow/protocol';
import type { Scenario } from '@cellflow/scenario';
import type { Connection } from './bus/address.ts';
import type { Bus } from './bus/bus.ts';
import { connectionAdvice, connectOrExplain } from './bus/connect-or-explain.ts';
import { serveCells } from './cell/serve.ts';
import { type CoordinatorSettings, serveCoordinator } from './coordinator/standby-loop.ts';
import type { Log } from './log.ts';
import { requireMessagesFit, requireLiveScenario, requireShardSize } from './scenario-limits.ts';
import { flagsForCells, MANY_CELLS_FLAGS, setV8Flags } from './v8-flags.ts';
import { runIdOf } from './wire/identity.ts';

/** The name of a cell's service under Compose. */
export const cellService = (name: string): string => `cell-${name}`;

const LOG_WAITING_AFTER_MS = 5000;
/** A grid has many cells, and they would all say the same about a server that is only starting. */
const CELL_LOGS_WAITING_AFTER_MS = 60_000;

/**
 * Connects, runs `serve`, and disconnects. It waits for the server indefinitely, so services can start in any order.
 * After `quietMs`, it logs why it waits.
 */
async function withBus(
  name: string,
  { address }: Connection,
  log: Log,
  quietMs: number,
  serve: (bus: Bus) => Promise<void>,
): Promise<void> {
  const startedMs = performance.now();
  const loggedCauses = new Set<string>();
  const onFailure = (error: Error): void => {
    const { message } = error;
    if (performance.now() - startedMs < quietMs || loggedCauses.has(message)) return;
    loggedCauses.add(message);
    log.info(`waiting for NATS at ${address.servers.join(', ')}: ${message}. ${connectionAdvice(error)}`);
  };
  const bus = await connectOrExplain(address, { name, wait: true, onFailure });
  try {
    await serve(bus);
  } finally {
    await bus.close();
  }
}

/** Runs until the coordinator rejects a cell or the bus becomes unusable, and then throws. */
export function runCellService(
  connection: Connection,
  scenario: Scenario,
  ids: readonly CellId[],
  log: Log,
): Promise<void> {
  requireLiveScenario(scenario);
  requireShardSize(ids.length);
  setV8Flags(flagsForCells(ids.length));
  // Only this process's own cells are passed on. The actors never see the rest of the floor.
  const allCells = buildCells(scenario);
  const cells = ids.map((id) => at(allCells, id));
  const { faults, randomFaults, seed } = scenario;
  const settings = {
    grid: connection.grid,
    run: runIdOf(scenario),
    cells,
    faults: { faults, randomFaults, seed },
  };
  return withBus(`cell ${at(cells, 0).name}`, connection, log, CELL_LOGS_WAITING_AFTER_MS, (bus) => {
    requireMessagesFit(scenario, bus.maxPayloadBytes);
    return serveCells(bus, settings, log, scenario.loadedPolicy?.policy);
  });
}

export function runCoordinatorService(
  connection: Connection,
  scenario: Scenario,
  settings: Omit<CoordinatorSettings, 'grid' | 'hasLauncher'>,
  log: Log,
): Promise<void> {
  requireLiveScenario(scenario);
  setV8Flags(MANY_CELLS_FLAGS);
  return withBus('coordinator', connection, log, LOG_WAITING_AFTER_MS, (bus) =>
    serveCoordinator(bus, scenario, { ...settings, grid: connection.grid, hasLauncher: false }, log),
  );
}
