/**
 * The entry point of the coordinator process that the launcher starts. It exits with 0 when the stop condition is met.
 */
import { fromStoredScenario, type StoredScenario } from '@cellflow/history';
import {
  type BusAddress,
  type CoordinatorSettings,
  type CoordinatorUpdate,
  createLog,
  MANY_CELLS_FLAGS,
  serveCoordinator,
  setV8Flags,
} from '@cellflow/runtime';
import { connectChild } from './connect-child.ts';
import { runAsChild } from './run-as-child.ts';

export interface CoordinatorProcessSettings extends CoordinatorSettings, StoredScenario {
  readonly address: BusAddress;
}

setV8Flags(MANY_CELLS_FLAGS);
runAsChild(async (settings: CoordinatorProcessSettings, ready, report: (update: CoordinatorUpdate) => void) => {
  const bus = await connectChild(settings.address, 'coordinator', (problems) => report({ problems }));
  ready(null);
  await serveCoordinator(bus, fromStoredScenario(settings), settings, createLog('coordinator'), report);
});
