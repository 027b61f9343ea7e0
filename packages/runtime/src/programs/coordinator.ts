/** The coordinator's process under a launcher. It exits with 0 when the run has reached its goal. */
import { buildScenario } from '@cellflow/scenario';
import type { BusAddress } from '../bus/address.ts';
import { connectBus } from '../bus/nats.ts';
import { type CoordinatorSettings, serveCoordinator } from '../coordinator/serve.ts';
import { createLog } from '../log.ts';
import { runAsChild } from './child.ts';

export interface CoordinatorProgram extends CoordinatorSettings {
  readonly address: BusAddress;
  readonly document: unknown;
}

runAsChild(async (settings: CoordinatorProgram, ready) => {
  const bus = await connectBus(settings.address, { name: 'coordinator', wait: true });
  ready(null);
  await serveCoordinator(bus, buildScenario(settings.document), settings, createLog('coordinator'));
});
