/** The coordinator and the cells as services that someone else starts: under Compose, or on hosts of their own. */
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import { buildCells } from '@cellflow/protocol';
import { InputError, type Scenario } from '@cellflow/scenario';
import type { Connection } from './bus/address.ts';
import type { Bus } from './bus/bus.ts';
import { connectOrExplain } from './bus/connect-or-explain.ts';
import { serveCells } from './cell/serve.ts';
import { type CoordinatorSettings, serveCoordinator } from './coordinator/serve.ts';
import { requireLiveScenario } from './limits.ts';
import type { Log } from './log.ts';
import { runIdOf } from './wire/identity.ts';

const SAY_WAITING_AFTER_MS = 5000;

/** Waits for the server for as long as it takes, so services may start in any order. */
async function onBus(
  name: string,
  { address }: Connection,
  log: Log,
  serve: (bus: Bus) => Promise<void>,
): Promise<void> {
  const waiting = setTimeout(() => log.info(`waiting for NATS at ${address.servers.join(', ')}`), SAY_WAITING_AFTER_MS);
  const bus = await connectOrExplain(address, { name, wait: true }).finally(() => clearTimeout(waiting));
  const turnedAway = bus.closed.then((cause) => {
    if (cause) throw new InputError(`NATS closed the connection for good: ${cause.message}`);
  });
  try {
    await Promise.race([serve(bus), turnedAway]);
  } finally {
    await bus.close();
  }
}

/** Ends only by being turned away, which is an `InputError`. */
export function runCellService(
  connection: Connection,
  scenario: Scenario,
  ids: readonly CellId[],
  log: Log,
): Promise<void> {
  requireLiveScenario(scenario);
  // From here on the process has its own cells, and no map.
  const all = buildCells(scenario);
  const cells = ids.map((id) => at(all, id));
  const { faults, randomFaults, seed, policy } = scenario;
  const settings = {
    grid: connection.grid,
    run: runIdOf(scenario),
    policy,
    cells,
    faults: { faults, randomFaults, seed },
  };
  return onBus(`cell ${at(cells, 0).name}`, connection, log, async (bus) => {
    throw new InputError(await serveCells(bus, settings, log));
  });
}

export function runCoordinatorService(
  connection: Connection,
  scenario: Scenario,
  settings: Omit<CoordinatorSettings, 'grid' | 'launched'>,
  log: Log,
): Promise<void> {
  requireLiveScenario(scenario);
  return onBus('coordinator', connection, log, (bus) =>
    serveCoordinator(bus, scenario, { ...settings, grid: connection.grid, launched: false }, log),
  );
}
