import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import type { CellDetail, Plan, Scene } from '../api.ts';
import { planOf } from './floor-plan.ts';
import { JourneyFinder } from './journey-finder.ts';
import { SceneBuilder } from './scene-builder.ts';
import { Timeline } from './timeline.ts';

/** A run as the page asks about it. */
export class Replay {
  readonly timeline: Timeline;
  readonly journeyFinder: JourneyFinder;
  readonly plan: Plan;
  readonly #sceneBuilder = new SceneBuilder();

  constructor(scenario: Scenario) {
    this.timeline = new Timeline(scenario);
    this.journeyFinder = new JourneyFinder(this.timeline);
    this.plan = planOf(scenario);
  }

  /** The rounds from `first` to `last` that there are; if more than `most`, that many, evenly spread to the last. */
  async scenes(first: number, last: number, most: number): Promise<Scene[]> {
    const end = Math.min(last, this.timeline.round);
    const span = end - first + 1;
    const count = Math.min(span, most);
    const scenes = [];
    for (let index = 1; index <= count; index++) {
      scenes.push(this.#sceneBuilder.scene(await this.timeline.seek(first - 1 + Math.round((span * index) / count))));
    }
    return scenes;
  }

  async detail(cell: CellId, round: number): Promise<CellDetail> {
    return this.#sceneBuilder.detail(await this.timeline.seek(round), cell);
  }
}
