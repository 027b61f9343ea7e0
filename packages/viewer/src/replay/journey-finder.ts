import type { CellId } from '@cellflow/geometry';
import type { Journey } from '../api.ts';
import type { ReplayState } from './replay-state.ts';
import type { Rounds } from './rounds.ts';
import { createYielder } from './yielder.ts';

const MAX_CACHED_SEARCHES = 8;

interface Search {
  readonly journey: {
    id: string;
    color: number;
    stops: { cell: CellId; round: number }[];
    delivered: boolean;
    removedIn?: number;
    cut?: boolean;
  };
  /** The latest round that the search has replayed. */
  state: ReplayState;
  /** Settles once the requests so far have been answered. Two of them must not step the state at once. */
  done: Promise<unknown>;
}

/**
 * Finds an entity's journey by replaying the rounds in which it was on the floor. Recent searches are cached, so a
 * repeated request replays only the rounds that have been added since.
 */
export class JourneyFinder {
  readonly #timeline: Rounds;
  /** By entity id, least recently used first. */
  readonly #searches = new Map<string, Search>();

  constructor(timeline: Rounds) {
    this.#timeline = timeline;
  }

  /** Call this when rounds have been rewritten. */
  forget(): void {
    this.#searches.clear();
  }

  /** Returns null if the search is not cached, and `round` is not replayed yet or does not have the entity on the floor. */
  async find(id: string, round: number): Promise<Journey | null> {
    const search = this.#searches.get(id) ?? (await this.#startSearch(id, round));
    if (!search) return null;
    this.#searches.delete(id);
    this.#searches.set(id, search);
    for (const old of [...this.#searches.keys()].slice(0, -MAX_CACHED_SEARCHES)) this.#searches.delete(old);

    const extend = (): Promise<void> => this.#extend(search);
    await (search.done = search.done.then(extend, extend));
    return search.journey;
  }

  /** Starts from the last keyframe before the entity was placed, or from the first if the entity is on the floor there. */
  async #startSearch(id: string, round: number): Promise<Search | null> {
    if (round > this.#timeline.round) return null;
    let state = await this.#timeline.seek(round);
    const cell = state.cellOf(id);
    const color = cell === null ? null : state.gridState.cargoOf(cell).color;
    if (color === null) return null;
    for (const earlier of this.#timeline.keyframeRounds.filter((keyframe) => keyframe < round).reverse()) {
      state = await this.#timeline.seek(earlier);
      if (state.cellOf(id) === null) break;
    }
    const cut = state.round < this.#timeline.first && state.cellOf(id) !== null;
    if (cut) state = await this.#timeline.seek(this.#timeline.first);
    const firstCell = state.cellOf(id);
    const stops = firstCell === null ? [] : [{ cell: firstCell, round: state.round }];
    const journey = { id, color, stops, delivered: false, ...(cut && { cut }) };
    return { journey, state: state.fork(), done: Promise.resolve() };
  }

  async #extend(search: Search): Promise<void> {
    const { journey } = search;
    const yieldIfDue = createYielder();
    const { round: last, keyframeRounds } = this.#timeline;
    const nextKeyframes = new Map(keyframeRounds.map((round, index) => [round, keyframeRounds[index + 1]]));
    while (!journey.delivered && journey.removedIn === undefined && search.state.round < last) {
      if (!(await this.#skipIfStill(search, nextKeyframes.get(search.state.round)))) await this.#step(search);
      await yieldIfDue();
    }
  }

  async #step({ journey, state }: Search): Promise<void> {
    const cell = journey.stops.at(-1)?.cell;
    const { round, changes } = state.step(await this.#timeline.eventsOf(state.round + 1));
    if (state.gridState.latestRemoved.some(({ id }) => id === journey.id)) journey.removedIn = round;
    for (const change of changes) {
      const delivered = change.delivered.includes(journey.id);
      const entered = change.cell !== cell && change.cargo.entities.some(({ id }) => id === journey.id);
      if (delivered || entered) journey.stops.push({ cell: change.cell, round });
      journey.delivered ||= delivered;
    }
  }

  /** An entity may be stranded for most of a run. The search skips to a keyframe if its cell has not changed until then. */
  async #skipIfStill(search: Search, keyframeRound: number | undefined): Promise<boolean> {
    const cell = search.journey.stops.at(-1)?.cell;
    if (cell === undefined || keyframeRound === undefined) return false;
    const keyframe = await this.#timeline.seek(keyframeRound);
    const isStill =
      keyframe.cellOf(search.journey.id) === cell &&
      keyframe.gridState.unchangedRounds(cell) >= keyframeRound - search.state.round;
    if (isStill) search.state = keyframe.fork();
    return isStill;
  }
}
