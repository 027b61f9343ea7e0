/** A process of cells under a launcher. It is told its own cells, and never sees the scenario. */
import { InputError } from '@cellflow/scenario';
import type { BusAddress } from '../bus/address.ts';
import { connectBus } from '../bus/nats.ts';
import { type CellSettings, serveCells } from '../cell/serve.ts';
import { createLog } from '../log.ts';
import { runAsChild } from './child.ts';

export interface CellProgram extends CellSettings {
  readonly address: BusAddress;
}

runAsChild(async (settings: CellProgram, ready) => {
  const name = `cell ${process.argv[2] ?? ''}`;
  const bus = await connectBus(settings.address, { name, wait: true });
  const refusal = serveCells(bus, settings, createLog(name));
  await bus.flush();
  ready(null);
  throw new InputError(await refusal);
});
