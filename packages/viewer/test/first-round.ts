import { buildScenario } from '@cellflow/scenario';
import { Simulation } from '@cellflow/simulator';
import type { Scene } from '../src/api.ts';
import { Replay } from '../src/replay/replay.ts';
import { Timeline } from '../src/replay/timeline.ts';

const MAX_ROUNDS = 1000;

/** Replays a scenario up to the first round that passes the test, so that no test depends on a policy's timing. */
export async function firstRound(
  document: object,
  test: (scene: Scene, replay: Replay) => boolean | Promise<boolean>,
): Promise<{ replay: Replay; scene: Scene }> {
  const scenario = buildScenario(document);
  const [simulation, replay] = [new Simulation(scenario), new Replay(new Timeline(scenario))];
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    replay.timeline.add(simulation.step());
    const [scene] = await replay.scenes(round, round, 1);
    if (await test(scene, replay)) return { replay, scene };
  }
  throw new Error(`None of the first ${MAX_ROUNDS} rounds passes the test.`);
}
