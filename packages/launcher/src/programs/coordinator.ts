/**
 * The entry point of the coordinator process that the launcher starts. It exits with 0 when the stop condition is met.
 */
import { type BusAddress, type CoordinatorSettings, createLog, serveCoordinator } from '@cellflow/runtime';
import { buildScenario } from '@cellflow/scenario';
import { connectChild } from './connect-child.ts';
import { runAsChild } from './run-as-child.ts';

export interface CoordinatorProcessSettings extends CoordinatorSettings {
  readonly address: BusAddress;
  /** The scenario document, as `buildScenario` takes it. */
  readonly document: unknown;
}

runAsChild(async (settings: CoordinatorProcessSettings, ready, reportProblems) => {
  const bus = await connectChild(settings.address, 'coordinator', reportProblems);
  ready(null);
  await serveCoordinator(bus, buildScenario(settings.document), settings, createLog('coordinator'), reportProblems);
});
