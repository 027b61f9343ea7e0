import type { Frame } from '@cellflow/checker';
import { type Events, NO_EVENTS, type RoundRecord, RunChecker } from '@cellflow/history';
import { buildScenario, type LoadedPolicy, underPolicy } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';

/** Simulates a scenario with the given events, and adds each round to a replay. `frames` are by round. */
export function run(
  document: object,
  rounds: number,
  eventsOf: (round: number) => Partial<Events> = () => ({}),
  policy?: LoadedPolicy,
) {
  const scenario = underPolicy(buildScenario(document), policy);
  const [simulation, runChecker] = [new Simulation(scenario), new RunChecker(scenario)];
  const replay = new Replay(new Timeline(scenario));
  const [frames, records]: [Frame[], RoundRecord[]] = [[], []];
  for (let round = 1; round <= rounds; round++) {
    const record = simulation.step({ ...NO_EVENTS, ...eventsOf(round) });
    frames[round] = runChecker.add(record);
    records.push(record);
    replay.timeline.add(record);
  }
  return { scenario, replay, frames, records, runChecker, simulation };
}
