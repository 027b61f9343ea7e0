import { assert } from '@cellflow/base';
import type { RoundRecord } from '@cellflow/history';
import { buildScenario, type PolicyName, type Scenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';

/** The entity crosses between these cells. The target is a third, so the entity must outlive the transfer. */
export const SENDER = 0;
export const RECEIVER = 1;
/** Well above the rounds that a policy needs to make the transfer, starting from fresh control variables. */
export const MAX_ROUNDS_TO_TRANSFER = 40;

/** Three cells in a row, and one entity. */
export function buildLane(policy: PolicyName): Scenario {
  return buildScenario({
    layout: { squares: { cols: 3, rows: 1 } },
    entities: { radius: 0.25, gap: 0.02, speed: 0.25 },
    colors: { blue: { sources: ['0-0'], targets: ['2-0'], count: 1 } },
    policy,
  });
}

/** Whether the round changes the receiver and leaves the entity on it. The first such round is that of the transfer. */
export function showsTransfer({ changes }: RoundRecord): boolean {
  return changes.some(({ cell, cargo }) => cell === RECEIVER && cargo.entities.length > 0);
}

/** The round in which the entity crosses if there is no fault. */
export function transferRoundOf(lane: Scenario): number {
  const simulation = new Simulation(lane);
  for (;;) {
    const record = simulation.step({ fail: [], recover: [], scramble: [], draining: false });
    if (showsTransfer(record)) return record.round;
    assert(record.round < MAX_ROUNDS_TO_TRANSFER, 'the entity crosses when there is no fault');
  }
}
