/** Judges a run by what it delivers. */
import { at } from '@cellflow/base';
import { diagnoseTraffic } from '@cellflow/diagnosis';
import { type GridState, RunChecker } from '@cellflow/history';
import { formatInteger, formatList, type Scenario } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import type { Finding } from './finding.ts';

/** A color that is owed a delivery must get it within this many rounds. That is over K for every floor of the suite. */
export const PATIENCE_ROUNDS = 1000;
/** Endless sources are watched until each has had this many deliveries, which is more than two turns of a default batch. */
const ENDLESS_QUOTA = 40;

/** Whether the color has entities to place, or some on a cell that is live or will be. */
function hasUndelivered(gridState: GridState, color: number): boolean {
  const { scenario, down, round } = gridState;
  const { sources } = at(scenario.colors, color);
  const isLost = (cell: number): boolean =>
    down.has(cell) && !scenario.faults.some((fault) => fault.round > round && fault.recover.includes(cell));
  return (
    sources.some((cell) => gridState.hasMoreToPlace(cell, color)) ||
    gridState.occupants().some((occupants) => occupants.color === color && !isLost(occupants.cell))
  );
}

function explain(runChecker: RunChecker, overdue: readonly string[]): string {
  const { gridState } = runChecker;
  const { delivered } = runChecker.summary();
  const jam = diagnoseTraffic(gridState).find(({ kind }) => kind === 'jam');
  const totals = Object.entries(delivered).map(([name, count]) => `${name} ${count}`);
  const wait = `Nothing of ${formatList(overdue, 'or')} arrived for ${formatInteger(PATIENCE_ROUNDS)} rounds (delivered: ${totals.join(', ')}).`;
  return jam ? `${jam.message}\n${wait}` : wait;
}

/** Runs until every color has been served, and returns null. Otherwise until one has waited too long. */
export function judgeDelivery(scenario: Scenario): Finding | null {
  const runChecker = new RunChecker(scenario);
  const { gridState } = runChecker;
  const { colors } = scenario;
  const delivered = colors.map(() => 0);
  const servedIn = colors.map(() => 0);

  for (const { round, events, changes } of simulatedRounds(runChecker, { rounds: null, drain: false })) {
    if (events.fail.length + events.recover.length > 0) servedIn.fill(round);
    for (const id of changes.flatMap((change) => change.delivered)) {
      const color = colors.findIndex(({ name }) => id.startsWith(`${name}.`));
      delivered[color] = at(delivered, color) + 1;
      servedIn[color] = round;
    }
    const isAllServed = delivered.every((count) => count >= ENDLESS_QUOTA);
    const owed = [...colors.keys()].filter((color) =>
      at(colors, color).count === null ? !isAllServed : hasUndelivered(gridState, color),
    );
    const overdue = owed.filter((color) => round - at(servedIn, color) >= PATIENCE_ROUNDS);
    if (overdue.length > 0)
      return {
        round,
        message: explain(
          runChecker,
          overdue.map((color) => at(colors, color).name),
        ),
      };
    if (owed.length === 0) break;
  }
  const [violation] = runChecker.summary().violations;
  return violation
    ? { round: violation.round, message: `Invariant ${violation.invariant} is broken: ${violation.message}` }
    : null;
}
