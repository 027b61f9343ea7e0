import type { CellId } from '@cellflow/geometry';
import type { HistorySeeker, RecordedState } from '@cellflow/history';
import type { CellDetail, FloorPlan, LayerChoice, MessageSequence, Scene } from '../api.ts';
import { detailOf } from './cell-detail.ts';
import { floorPlanOf } from './floor-plan.ts';
import { JourneyFinder } from './journey-finder.ts';
import { sceneLayerOf } from './layers.ts';
import { MarksCache } from './marks-cache.ts';
import { messageSequenceOf, type RecordedMessages } from './message-sequence.ts';
import type { Rounds } from './rounds.ts';
import { sceneOf } from './scene-builder.ts';
import { createYielder } from './yielder.ts';

/** Longer than the slices of the replay that runs meanwhile, because the user is waiting for this. */
const HISTORY_SLICE_MS = 150;

/** What a run has stored besides its events. */
export interface Stored {
  /** Gives the floor of the rounds that the replay has not reached. */
  readonly history?: HistorySeeker;
  readonly messages?: RecordedMessages;
}

/** Answers the page's queries about any round of one run. */
export class Replay<Source extends Rounds = Rounds> {
  readonly timeline: Source;
  readonly journeyFinder: JourneyFinder;
  readonly plan: FloorPlan;
  readonly #marksCache = new MarksCache();
  readonly #stored: Stored;
  /** The last round in the history, until the replay has read as much of it as it can. */
  #lastStored: number;

  constructor(timeline: Source, stored: Stored = {}, plan = floorPlanOf(timeline.scenario)) {
    this.timeline = timeline;
    this.journeyFinder = new JourneyFinder(timeline);
    this.plan = plan;
    this.#stored = stored;
    this.#lastStored = stored.history?.lastRound() ?? 0;
  }

  /** The latest round that has a scene. */
  get round(): number {
    return Math.max(this.#lastStored, this.timeline.round);
  }

  /** Call this once the history has been replayed. If it is damaged, the rounds after the damage are not shown any more. */
  endHistory(): void {
    this.#lastStored = 0;
  }

  /**
   * The scenes of the rounds from `first` to `last`, or to the latest round if that is earlier. If there are more than
   * `maxCount` such rounds, returns `maxCount` evenly spaced scenes that end with the last round. A round that cannot be
   * shown until the replay reaches it ends the list.
   */
  async scenes(first: number, last: number, maxCount: number, layer?: LayerChoice): Promise<Scene[]> {
    const start = Math.max(first, this.timeline.first);
    const span = Math.min(Math.max(last, this.timeline.first), this.round) - start + 1;
    const count = Math.min(span, maxCount);
    const scenes = [];
    for (let index = 1; index <= count; index++) {
      const scene = await this.#scene(start - 1 + Math.round((span * index) / count), layer);
      if (!scene) break;
      scenes.push(scene);
    }
    return scenes;
  }

  /** A round beyond the replay gets the detail of the latest replayed one. The result says which round it is for. */
  async detail(cell: CellId, round: number): Promise<CellDetail> {
    const state = await this.timeline.seek(round);
    return detailOf(state, this.#marksCache.of(state), cell);
  }

  messages(cell: CellId, round: number): Promise<MessageSequence> {
    return messageSequenceOf(this.timeline, this.#stored.messages, cell, round);
  }

  async #scene(round: number, layer?: LayerChoice): Promise<Scene | null> {
    if (round > this.timeline.round) {
      const recorded = await this.#readFromHistory(round);
      return recorded && sceneOf(recorded, null);
    }
    const state = await this.timeline.seek(round);
    const scene = sceneOf(state.recorded, this.#marksCache.of(state));
    return layer ? { ...scene, layer: await sceneLayerOf(state, this.timeline, layer) } : scene;
  }

  async #readFromHistory(round: number): Promise<RecordedState | null> {
    const yieldIfDue = createYielder(HISTORY_SLICE_MS);
    const seek = this.#stored.history?.seek(round);
    let progress = seek?.next();
    for (; progress && !progress.done; progress = seek?.next()) await yieldIfDue();
    return progress?.value ?? null;
  }
}
