/** The entry point of a cell process that the launcher starts. It receives only its own cells, never the scenario. */
import { type BusAddress, type CellSettings, connectBus, createLog, serveCells } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { runAsChild } from './run-as-child.ts';

export interface CellProcessSettings extends CellSettings {
  readonly address: BusAddress;
}

runAsChild(async (settings: CellProcessSettings, ready) => {
  const name = `cell ${process.argv[2] ?? ''}`;
  const bus = await connectBus(settings.address, { name, wait: true });
  const rejection = serveCells(bus, settings, createLog(name));
  await bus.flush();
  ready(null);
  throw new InputError(await rejection);
});
