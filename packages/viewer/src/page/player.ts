import { computed, signal } from '@preact/signals';
import type { Scene } from '../api.ts';
import { server } from './client.ts';
import { isLive, status } from './state.ts';

export const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 20] as const;

/** At speed 1, the pace of a live grid with the default period. */
const ROUNDS_A_SECOND = 20;
/** Rounds reach the page in bursts. Staying this far behind the latest evens them out. */
const LIVE_LAG_SECONDS = 0.35;
const PACE_EASING_SECONDS = 0.15;
const READ_AHEAD_SECONDS = 0.5;
const ASK_EVERY_MS = 80;
const SCENES_A_REQUEST = 6;
const MAX_QUEUED = 24;
/** Stands for the latest round, whatever it is by the time the server is asked. */
const LATEST = 999_999_999_999;

/** Where the picture is: between two scenes, which need not be of consecutive rounds. */
export interface Pose {
  readonly from: Scene;
  readonly to: Scene;
  readonly fraction: number;
}

/** Decides which round is on show, and fetches scenes just ahead of it. */
class Player {
  readonly mode = signal<'live' | 'playing' | 'paused'>('paused');
  readonly speed = signal(1);
  /** The scene being moved into: its signals are the cause of the motion. */
  readonly scene = signal<Scene | null>(null);
  /** A round that has been asked for, and has not come yet. */
  readonly #sought = signal<number | null>(null);
  readonly round = computed(() => {
    const sought = this.#sought.value;
    return sought === null || sought === LATEST ? (this.scene.value?.round ?? 0) : sought;
  });
  /** By rising round; the first is at or before the position. */
  #queue: Scene[] = [];
  #position = 0;
  #livePace = 0;
  #wake = (): void => undefined;

  seek(round: number): void {
    this.mode.value = 'paused';
    this.#jump(Math.max(0, status.value?.loading ? round : Math.min(round, this.#latestKnown())));
  }

  step(rounds: number): void {
    this.seek(this.round.value + rounds);
  }

  pause(): void {
    this.mode.value = 'paused';
    this.#position = this.scene.value?.round ?? 0;
  }

  toggle(): void {
    if (this.mode.value !== 'paused') return this.pause();
    if (!isLive.value && this.round.value >= this.#latestKnown()) this.#jump(0);
    this.mode.value = 'playing';
    this.#wake();
  }

  /** The latest round; and on a live grid, each round from then on. */
  toEnd(): void {
    this.mode.value = isLive.value ? 'live' : 'paused';
    this.#jump(LATEST);
  }

  /** Moves on by the time since the last picture. Null until a scene has come. */
  advance(seconds: number): Pose | null {
    const end = this.#queue.at(-1)?.round ?? 0;
    if (this.#sought.value === null)
      this.#position = Math.min(end, this.#position + this.#pace(end, seconds) * seconds);
    while ((this.#queue[1]?.round ?? Infinity) <= this.#position) this.#queue.shift();
    const [from, next] = this.#queue;
    if (!from) return null;
    const to = next && this.#position > from.round ? next : from;
    this.scene.value = to;
    return { from, to, fraction: to === from ? 1 : (this.#position - from.round) / (to.round - from.round) };
  }

  async run(): Promise<never> {
    for (;;) {
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      const timer = setTimeout(this.#wake, ASK_EVERY_MS);
      // The status poll tells the user if the server is away; here it is enough to ask again.
      if (!document.hidden) await this.#fetch().catch(() => undefined);
      await woken;
      clearTimeout(timer);
    }
  }

  #latestKnown(): number {
    return Math.max(status.value?.round ?? 0, this.#queue.at(-1)?.round ?? 0);
  }

  #jump(round: number): void {
    this.#sought.value = round;
    this.#wake();
  }

  /** In rounds a second. */
  #pace(end: number, seconds: number): number {
    if (this.mode.value !== 'live') return this.mode.value === 'playing' ? ROUNDS_A_SECOND * this.speed.value : 0;
    const wanted = Math.max(1, (end - this.#position) / LIVE_LAG_SECONDS);
    return (this.#livePace += (wanted - this.#livePace) * Math.min(1, seconds / PACE_EASING_SECONDS));
  }

  async #fetch(): Promise<void> {
    const sought = this.#sought.value;
    if (sought !== null) {
      const [scene] = await server.scenes(0, sought, 1);
      if (!scene) return;
      [this.#queue, this.#position, this.scene.value] = [[scene], scene.round, scene];
      const yetToLoad = sought !== LATEST && scene.round < sought && status.value?.loading;
      if (this.#sought.value === sought && !yetToLoad) this.#sought.value = null;
      return;
    }

    const mode = this.mode.value;
    if (mode === 'paused' || this.#queue.length > MAX_QUEUED) return;
    const end = this.#queue.at(-1)?.round ?? 0;
    const ahead = Math.ceil(this.#position + ROUNDS_A_SECOND * this.speed.value * READ_AHEAD_SECONDS) + 1;
    if (mode === 'playing' && ahead <= end) return;
    const scenes = await server.scenes(end + 1, mode === 'live' ? LATEST : ahead, SCENES_A_REQUEST);
    this.#queue.push(...scenes);

    const caughtUp = scenes.length === 0 && this.#position >= end && !status.value?.loading;
    const undisturbed = this.mode.value === mode && this.#sought.value === null;
    if (caughtUp && undisturbed) this.mode.value = isLive.value ? 'live' : 'paused';
  }
}

export const player = new Player();
