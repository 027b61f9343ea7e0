import type { CellId } from '@cellflow/geometry';
import type { Scenario } from '@cellflow/scenario';
import type { CellDetail, FloorPlan, Scene } from '../api.ts';
import { detailOf } from './cell-detail.ts';
import { floorPlanOf } from './floor-plan.ts';
import { JourneyFinder } from './journey-finder.ts';
import { MarksCache } from './marks-cache.ts';
import { sceneOf } from './scene-builder.ts';
import { Timeline } from './timeline.ts';

/** Answers the page's queries about any round of one run. */
export class Replay {
  readonly timeline: Timeline;
  readonly journeyFinder: JourneyFinder;
  readonly plan: FloorPlan;
  readonly #marksCache = new MarksCache();

  constructor(scenario: Scenario) {
    this.timeline = new Timeline(scenario);
    this.journeyFinder = new JourneyFinder(this.timeline);
    this.plan = floorPlanOf(scenario);
  }

  /**
   * The scenes of the rounds from `first` to `last`, or to the latest round if that is earlier. If there are more than
   * `maxCount` such rounds, returns `maxCount` evenly spaced scenes that end with the last round.
   */
  async scenes(first: number, last: number, maxCount: number): Promise<Scene[]> {
    const end = Math.min(last, this.timeline.round);
    const span = end - first + 1;
    const count = Math.min(span, maxCount);
    const scenes = [];
    for (let index = 1; index <= count; index++) {
      const round = first - 1 + Math.round((span * index) / count);
      const state = await this.timeline.seek(round);
      scenes.push(sceneOf(state, this.#marksCache.of(state)));
    }
    return scenes;
  }

  async detail(cell: CellId, round: number): Promise<CellDetail> {
    const state = await this.timeline.seek(round);
    return detailOf(state, this.#marksCache.of(state), cell);
  }
}
