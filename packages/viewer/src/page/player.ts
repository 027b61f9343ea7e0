import { computed, signal } from '@preact/signals';
import type { Scene } from '../api.ts';
import { server } from './client.ts';
import { isLive, status } from './state.ts';

export const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 20] as const;

/** The playback rate at speed 1. It equals the rate of a live grid with the default period. */
const ROUNDS_PER_SECOND = 20;
/** Rounds reach the page in bursts. Live playback stays this far behind the latest round to smooth them out. */
const LIVE_LAG_SECONDS = 0.35;
const RATE_EASING_SECONDS = 0.15;
const READ_AHEAD_SECONDS = 0.5;
const FETCH_INTERVAL_MS = 80;
const SCENES_PER_REQUEST = 6;
const MAX_QUEUED_SCENES = 24;
/** Requests the latest round: the server clamps a round number to the rounds that it has. */
const LATEST = 999_999_999_999;

/** A point in the playback, `fraction` of the way between two scenes. Their rounds need not be consecutive. */
export interface PlaybackPosition {
  readonly from: Scene;
  readonly to: Scene;
  readonly fraction: number;
}

/** Controls playback: decides which round is displayed, and prefetches the scenes that follow it. */
class Player {
  readonly mode = signal<'live' | 'playing' | 'paused'>('paused');
  readonly speed = signal(1);
  /** The scene that the animation is moving toward. It is the one displayed, because its signals cause the motion. */
  readonly scene = signal<Scene | null>(null);
  /** The policy in the displayed round. */
  readonly policy = computed(() => this.scene.value?.policy);
  /** The round of a seek whose scene has not arrived yet. */
  readonly #seekTarget = signal<number | null>(null);
  readonly round = computed(() => {
    const seekTarget = this.#seekTarget.value;
    return seekTarget === null || seekTarget === LATEST ? (this.scene.value?.round ?? 0) : seekTarget;
  });
  /** Scenes in ascending order of round. The first is at or before `#position`. */
  #queue: Scene[] = [];
  /** A fractional round number. */
  #position = 0;
  #liveRate = 0;
  /** Ends the fetch loop's current wait. */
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

  /** Goes to the latest round. On a live grid, also follows the new rounds from then on. */
  seekToEnd(): void {
    this.mode.value = isLive.value ? 'live' : 'paused';
    this.#jump(LATEST);
  }

  /** Advances playback by the time since the last animation frame. Returns null until the first scene has arrived. */
  advance(seconds: number): PlaybackPosition | null {
    const end = this.#queue.at(-1)?.round ?? 0;
    if (this.#seekTarget.value === null)
      this.#position = Math.min(end, this.#position + this.#rate(end, seconds) * seconds);
    while ((this.#queue[1]?.round ?? Infinity) <= this.#position) this.#queue.shift();
    const [from, next] = this.#queue;
    if (!from) return null;
    const to = next && this.#position > from.round ? next : from;
    this.scene.value = to;
    return { from, to, fraction: to === from ? 1 : (this.#position - from.round) / (to.round - from.round) };
  }

  /** The fetch loop, which runs for as long as the page is open. */
  async run(): Promise<never> {
    for (;;) {
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      const timer = setTimeout(this.#wake, FETCH_INTERVAL_MS);
      // The status poll reports an unreachable server, so this loop only has to retry.
      if (!document.hidden) await this.#fetch().catch(() => undefined);
      await woken;
      clearTimeout(timer);
    }
  }

  #latestKnown(): number {
    return Math.max(status.value?.round ?? 0, this.#queue.at(-1)?.round ?? 0);
  }

  #jump(round: number): void {
    this.#seekTarget.value = round;
    this.#wake();
  }

  /** The current playback rate, in rounds per second. */
  #rate(end: number, seconds: number): number {
    if (this.mode.value !== 'live') return this.mode.value === 'playing' ? ROUNDS_PER_SECOND * this.speed.value : 0;
    const targetRate = Math.max(1, (end - this.#position) / LIVE_LAG_SECONDS);
    return (this.#liveRate += (targetRate - this.#liveRate) * Math.min(1, seconds / RATE_EASING_SECONDS));
  }

  async #fetch(): Promise<void> {
    // While the observer reads a live grid's past, its latest round is an old one, which must not be shown as live.
    if (this.mode.value === 'live' && status.value?.grid === 'live' && status.value.loading) {
      this.#seekTarget.value = LATEST;
      return;
    }
    const seekTarget = this.#seekTarget.value;
    if (seekTarget !== null) {
      const [scene] = await server.scenes(0, seekTarget, 1);
      if (!scene) return;
      [this.#queue, this.#position, this.scene.value] = [[scene], scene.round, scene];
      const stillLoading = seekTarget !== LATEST && scene.round < seekTarget && status.value?.loading;
      if (this.#seekTarget.value === seekTarget && !stillLoading) this.#seekTarget.value = null;
      return;
    }

    const mode = this.mode.value;
    if (mode === 'paused' || this.#queue.length > MAX_QUEUED_SCENES) return;
    const end = this.#queue.at(-1)?.round ?? 0;
    const prefetchThrough = Math.ceil(this.#position + ROUNDS_PER_SECOND * this.speed.value * READ_AHEAD_SECONDS) + 1;
    if (mode === 'playing' && prefetchThrough <= end) return;
    const scenes = await server.scenes(end + 1, mode === 'live' ? LATEST : prefetchThrough, SCENES_PER_REQUEST);
    this.#queue.push(...scenes);

    const caughtUp = scenes.length === 0 && this.#position >= end && !status.value?.loading;
    const unchangedByUser = this.mode.value === mode && this.#seekTarget.value === null;
    if (caughtUp && unchangedByUser) this.mode.value = isLive.value ? 'live' : 'paused';
  }
}

export const player = new Player();
