// Pins why throughput dips at some rates, which docs/platoon.md lists among the limits.
import { policies } from '@cellflow/protocol';
import { buildScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { Simulation } from '../../src/index.ts';
import { RING_OF_FLOWS } from '../floors.ts';

const { colors } = RING_OF_FLOWS;

/** A round after the sources have issued their first tickets, all for round 26, and early enough to change them. */
const REORDER_ROUND = 14;

/** Policy `platoon`, with the first tickets put in the given order, oldest first. */
function platoonStartingWith(order) {
  const reordered = ({ ticket, size }) => ({
    ticket: { ...ticket, round: 23 + order.indexOf(Object.keys(colors)[ticket.color]) },
    size,
  });
  return {
    ...policies.platoon,
    round(cell, { cargo, control }, notes, clock) {
      const openPlatoons = clock.round === REORDER_ROUND ? control.openPlatoons.map(reordered) : control.openPlatoons;
      return policies.platoon.round(cell, { cargo, control: { ...control, openPlatoons } }, notes, clock);
    },
  };
}

function deliveries(order) {
  const scenario = buildScenario({ layout: { squares: { cols: 8, rows: 8 } }, colors, policy: 'platoon' });
  const simulation = new Simulation(scenario, { policy: platoonStartingWith(order) });
  let count = 0;
  while (simulation.round < 1000) for (const { delivered } of simulation.step().changes) count += delivered.length;
  return count;
}

test('four crossing flows deliver half as much if their tickets are ordered around the ring', () => {
  const aroundTheRing = deliveries(['top', 'right', 'bottom', 'left']);
  const inPairs = deliveries(['top', 'bottom', 'left', 'right']);
  expect(aroundTheRing / inPairs).toBeCloseTo(0.5, 1);
});
