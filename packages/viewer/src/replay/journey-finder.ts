import type { CellId } from '@cellflow/geometry';
import type { Journey } from '../api.ts';
import { ReplayState } from './replay-state.ts';
import type { Timeline } from './timeline.ts';
import { createYielder } from './yielder.ts';

const MAX_CACHED_SEARCHES = 8;

interface Search {
  readonly journey: {
    id: string;
    color: number;
    stops: { cell: CellId; round: number }[];
    delivered: boolean;
    removedIn?: number;
  };
  /** The latest round that the search has replayed. */
  state: ReplayState;
}

/**
 * Finds an entity's journey by replaying the rounds in which it was on the floor. Recent searches are cached, so a
 * repeated request replays only the rounds that have been added since.
 */
export class JourneyFinder {
  readonly #timeline: Timeline;
  /** By entity id, least recently used first. */
  readonly #searches = new Map<string, Search>();

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** Returns null if the entity is not on the floor after `round` and its search is not cached. */
  async find(id: string, round: number): Promise<Journey | null> {
    const search = this.#searches.get(id) ?? (await this.#startSearch(id, round));
    if (!search) return null;
    this.#searches.delete(id);
    this.#searches.set(id, search);
    for (const old of [...this.#searches.keys()].slice(0, -MAX_CACHED_SEARCHES)) this.#searches.delete(old);

    const yieldIfDue = createYielder();
    const last = this.#timeline.round;
    while (!search.journey.delivered && search.journey.removedIn === undefined && search.state.round < last) {
      this.#advance(search);
      await yieldIfDue();
    }
    return search.journey;
  }

  /** Starts from the last keyframe before the entity was placed, or from round 0 for an initial entity. */
  async #startSearch(id: string, round: number): Promise<Search | null> {
    const seen = await this.#timeline.seek(round);
    const cell = seen.cellOf(id);
    const color = cell === null ? null : seen.gridState.cargoOf(cell).color;
    if (color === null) return null;
    const { keyframes } = this.#timeline;
    const before = keyframes.findLast((keyframe) => keyframe.round < seen.round && keyframe.cellOf(id) === null);
    const state = new ReplayState(before ?? keyframes[0] ?? seen);
    const initialCell = state.cellOf(id);
    return {
      journey: { id, color, stops: initialCell === null ? [] : [{ cell: initialCell, round: 0 }], delivered: false },
      state,
    };
  }

  #advance(search: Search): void {
    const { journey, state } = search;
    const cell = journey.stops.at(-1)?.cell;
    const keyframe = cell === undefined ? null : this.#nextKeyframeIfUnchanged(state.round, cell);
    if (keyframe) {
      search.state = new ReplayState(keyframe);
      return;
    }
    const { round, changes } = state.step(this.#timeline.eventsOf(state.round + 1));
    if (state.gridState.latestRemoved.some(({ id }) => id === journey.id)) journey.removedIn = round;
    for (const change of changes) {
      const delivered = change.delivered.includes(journey.id);
      const entered = change.cell !== cell && change.cargo.entities.some(({ id }) => id === journey.id);
      if (delivered || entered) journey.stops.push({ cell: change.cell, round });
      journey.delivered ||= delivered;
    }
  }

  /**
   * An entity may be stranded for most of a run. If `round` has a keyframe, and the next keyframe holds the very same
   * cargo object for the cell, then the cell did not change between them and the search can skip to that keyframe.
   */
  #nextKeyframeIfUnchanged(round: number, cell: CellId): ReplayState | null {
    const { keyframes } = this.#timeline;
    const index = round / (keyframes[1]?.round ?? Infinity);
    const [current, next] = [keyframes[index], keyframes[index + 1]];
    if (!current || !next) return null;
    const cargo = current.gridState.cargoOf(cell);
    return cargo.color !== null && cargo === next.gridState.cargoOf(cell) ? next : null;
  }
}
