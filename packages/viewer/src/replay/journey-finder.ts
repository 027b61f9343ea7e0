import type { CellId } from '@cellflow/geometry';
import type { Journey } from '../api.ts';
import { Moment } from './replay-state.ts';
import type { Timeline } from './timeline.ts';
import { createYielder } from './yielder.ts';

const REMEMBERED = 8;

interface Search {
  readonly journey: { id: string; color: number; stops: { cell: CellId; round: number }[]; delivered: boolean };
  /** How far the replay has come. */
  moment: Moment;
}

/** Finds entities' journeys by replaying the rounds they took. A journey asked for again goes on where it stopped. */
export class Journeys {
  readonly #timeline: Timeline;
  readonly #searches = new Map<string, Search>();

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** Null if the entity is not on the floor after that round, and has not been asked for lately. */
  async of(id: string, round: number): Promise<Journey | null> {
    const search = this.#searches.get(id) ?? (await this.#begin(id, round));
    if (!search) return null;
    this.#searches.delete(id);
    this.#searches.set(id, search);
    for (const old of [...this.#searches.keys()].slice(0, -REMEMBERED)) this.#searches.delete(old);

    const yieldIfDue = createYielder();
    const last = this.#timeline.round;
    while (!search.journey.delivered && search.moment.round < last) {
      this.#advance(search);
      await yieldIfDue();
    }
    return search.journey;
  }

  async #begin(id: string, round: number): Promise<Search | null> {
    const seen = await this.#timeline.seek(round);
    const color = seen.cargo.get(seen.cellOf(id) ?? -1)?.color ?? null;
    if (color === null) return null;
    const { keyframes } = this.#timeline;
    const before = keyframes.findLast((keyframe) => keyframe.round < seen.round && keyframe.cellOf(id) === null);
    const moment = new Moment(before ?? keyframes[0] ?? seen);
    const initial = moment.cellOf(id);
    return {
      journey: { id, color, stops: initial === null ? [] : [{ cell: initial, round: 0 }], delivered: false },
      moment,
    };
  }

  #advance(search: Search): void {
    const { journey, moment } = search;
    const cell = journey.stops.at(-1)?.cell ?? -1;
    // An entity may be stranded for most of a run. Where two keyframes share its cell's cargo, nothing happened between.
    const { keyframes } = this.#timeline;
    const spacing = keyframes[1]?.round ?? Infinity;
    const [here, next] = [keyframes[moment.round / spacing], keyframes[moment.round / spacing + 1]];
    if (next && here?.cargo.has(cell) && here.cargo.get(cell) === next.cargo.get(cell)) {
      search.moment = new Moment(next);
      return;
    }
    const { round, changes } = moment.step(this.#timeline.eventsOf(moment.round + 1));
    for (const change of changes) {
      const arrived = change.delivered.includes(journey.id);
      const entered = change.cell !== cell && change.cargo.entities.some(({ id }) => id === journey.id);
      if (arrived || entered) journey.stops.push({ cell: change.cell, round });
      journey.delivered ||= arrived;
    }
  }
}
