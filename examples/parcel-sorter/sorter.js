// Sorts parcels by address on a live grid, and crashes a cell of the belt partway through. Run it with Node.
import { join } from 'node:path';
import { loadScenario, startGrid } from 'cellflow';

const chutes = { Aberdeen: 'north', Brighton: 'south', Lisbon: 'abroad' };
const towns = Object.keys(chutes);
const parcels = Array.from({ length: 9 }, (_, index) => ({ id: `parcel-${index + 1}`, town: towns[index % 3] }));

const grid = await startGrid(loadScenario(join(import.meta.dirname, 'floor.yaml')), { periodMs: 10 });
await Promise.all(parcels.map(({ id, town }) => grid.feed({ id, color: chutes[town], payload: town })));

for await (const { number, id, payload, cell } of grid.deliveries()) {
  console.log(`${id} for ${payload} left by the chute at ${cell}`);
  if (number === 2) {
    await grid.kill('1-1');
    await grid.revive('1-1');
  }
  if (number === parcels.length) break;
}

const { placed, violations } = await grid.stop();
console.log(`${placed} parcels sorted, ${violations.length} invariants broken`);
