/** The coordinator's process under a launcher. It exits with 0 when the run has reached its goal. */
import { type BusAddress, connectBus, type CoordinatorSettings, createLog, serveCoordinator } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { runAsChild } from './run-as-child.ts';

export interface CoordinatorProcessSettings extends CoordinatorSettings {
  readonly address: BusAddress;
  readonly document: unknown;
}

runAsChild(async (settings: CoordinatorProcessSettings, ready) => {
  const bus = await connectBus(settings.address, { name: 'coordinator', wait: true });
  ready(null);
  await serveCoordinator(bus, buildScenario(settings.document), settings, createLog('coordinator'));
});
