/** The program of a cell process that the launcher starts. It receives only its own cells, never the scenario. */
import { evaluatePolicy } from '@cellflow/policy-file';
import { type BusAddress, type CellSettings, createLog, serveCells } from '@cellflow/runtime';
import type { CompiledPolicy } from '@cellflow/scenario';
import { connectChild } from './connect-child.ts';
import { runAsChild } from './run-as-child.ts';

export interface CellProcessSettings extends CellSettings {
  readonly address: BusAddress;
  /** The policy that the user named to the launcher, as it was then. A later edit of the file changes no restarted cell. */
  readonly compiledPolicy?: CompiledPolicy;
}

export function runCell(onConnected: () => void): void {
  runAsChild(async (settings: CellProcessSettings, ready, reportProblems) => {
    const name = `cell ${process.argv[2] ?? ''}`;
    const log = createLog(name);
    const { compiledPolicy } = settings;
    const userPolicy = compiledPolicy && evaluatePolicy(compiledPolicy, { print: (text) => log.info(text) }).policy;
    const bus = await connectChild(settings.address, name, reportProblems);
    const serving = serveCells(bus, settings, log, userPolicy);
    await Promise.race([serving, bus.flush()]);
    onConnected();
    ready(null);
    await serving;
  });
}
