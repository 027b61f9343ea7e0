/** The entry point of a cell process that the launcher starts. It receives only its own cells, never the scenario. */
import { type BusAddress, type CellSettings, createLog, serveCells } from '@cellflow/runtime';
import { connectChild } from './connect-child.ts';
import { runAsChild } from './run-as-child.ts';

export interface CellProcessSettings extends CellSettings {
  readonly address: BusAddress;
}

runAsChild(async (settings: CellProcessSettings, ready, reportProblems) => {
  const name = `cell ${process.argv[2] ?? ''}`;
  const bus = await connectChild(settings.address, name, reportProblems);
  const serving = serveCells(bus, settings, createLog(name));
  await Promise.race([serving, bus.flush()]);
  ready(null);
  await serving;
});
