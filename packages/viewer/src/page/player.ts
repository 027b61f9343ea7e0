import { computed, signal } from '@preact/signals';
import { LATEST_ROUND } from '../api.ts';
import { isOneFile, runOn } from './client.ts';
import {
  activeSide,
  askEachSide,
  chosenLayer,
  displayedFrame,
  failure,
  firstRound,
  type Frame,
  isLive,
  isSimulated,
  status,
  statuses,
} from './state.ts';

export const SPEEDS = [0.1, 0.25, 0.5, 1, 2, 5, 20] as const;

/** The playback rate at speed 1. It equals the rate of a live grid with the default period. */
const ROUNDS_PER_SECOND = 20;
/** Rounds reach the page in bursts. Live playback stays this far behind the latest round to smooth them out. */
const LIVE_LAG_SECONDS = 0.35;
const RATE_EASING_SECONDS = 0.15;
const READ_AHEAD_SECONDS = 0.5;
const FETCH_INTERVAL_MS = 80;
const SCENES_PER_REQUEST = 6;
const MAX_QUEUED_FRAMES = 24;
/** Limits the time step, so that after a stall the animation resumes where it was instead of jumping ahead. */
const MAX_STEP_SECONDS = 0.25;

/** A point in the playback, `fraction` of the way between two frames. Their rounds need not be consecutive. */
export interface PlaybackPosition {
  readonly from: Frame;
  readonly to: Frame;
  readonly fraction: number;
}

/** `position` is null until the first frame has arrived. `seconds` have passed since the previous call. */
export type AnimationListener = (position: PlaybackPosition | null, seconds: number) => void;

/** The frames for which every side has a scene. Null if the runs were replaced meanwhile. */
async function fetchFrames(first: number, last: number, maxCount: number): Promise<Frame[] | null> {
  const bySide = await askEachSide((side) =>
    runOn(side).scenes(first, last, maxCount, chosenLayer.peek() ?? undefined),
  );
  if (!bySide) return null;
  // One side may be slower to simulate, or may have ended.
  const ends = bySide.map((scenes) => scenes.at(-1)?.round ?? -1);
  const commonEnd = Math.min(...ends);
  if (commonEnd >= 0 && ends.some((end) => end !== commonEnd)) return fetchFrames(first, commonEnd, maxCount);
  return (commonEnd < 0 ? [] : (bySide[0] ?? [])).map(({ round }, index) => {
    return { round, scenes: bySide.flatMap((scenes) => scenes[index] ?? []) };
  });
}

/** Controls playback: decides which round is displayed, and prefetches the frames that follow it. */
class Player {
  readonly mode = signal<'live' | 'playing' | 'paused'>('paused');
  readonly speed = signal(1);
  /** The active side's scene in the displayed frame. */
  readonly scene = computed(() => displayedFrame.value?.scenes[activeSide.value] ?? null);
  /** The policy in the displayed round. */
  readonly policy = computed(() => this.scene.value?.policy);
  /** The displayed round. Whatever labels the picture must use this. */
  readonly round = computed(() => displayedFrame.value?.round ?? firstRound.value);
  /** The round of a seek whose frame has not arrived yet. */
  readonly #seekTarget = signal<number | null>(null);
  /** The round that was asked for last, which may not be displayed yet. */
  readonly targetRound = computed(() => {
    const seekTarget = this.#seekTarget.value;
    return seekTarget === null || seekTarget === LATEST_ROUND ? this.round.value : seekTarget;
  });
  readonly #listeners = new Set<AnimationListener>();
  /** In ascending order of round. The first is at or before `#position`. */
  #queue: Frame[] = [];
  /** A fractional round number. */
  #position = 0;
  /** Counts the seeks, so that one which is asked for during a fetch is not lost. */
  #seekCount = 0;
  #liveRate = 0;
  /** Ends the fetch loop's current wait. */
  #wake = (): void => undefined;

  seek(round: number): void {
    this.mode.value = 'paused';
    this.jump(Math.max(firstRound.value, this.#moreWillCome() ? round : Math.min(round, this.#latestKnown())));
  }

  /** Fetches a round anew and goes on from there, playing or paused as before. */
  jump(round: number): void {
    this.#seekTarget.value = round;
    this.#seekCount++;
    this.#wake();
  }

  /** Call this when the runs have been replaced. */
  restartAt(round: number): void {
    this.#queue = [];
    this.jump(round);
  }

  step(rounds: number): void {
    this.seek(this.targetRound.value + rounds);
  }

  pause(): void {
    this.mode.value = 'paused';
    this.#position = this.round.value;
  }

  toggle(): void {
    if (this.mode.value !== 'paused') return this.pause();
    const isAtEnd = !isLive.value && !this.#moreWillCome() && this.targetRound.value >= this.#latestKnown();
    if (isAtEnd) this.jump(firstRound.value);
    this.mode.value = 'playing';
    this.#wake();
  }

  /** Goes to the latest round. On a live grid, also follows the new rounds from then on. */
  seekToEnd(): void {
    this.mode.value = isLive.value ? 'live' : 'paused';
    this.jump(LATEST_ROUND);
  }

  /** Calls the listener in every animation frame, until the returned function is called. */
  onAnimationFrame(listener: AnimationListener): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  /** Animates and fetches for as long as the page is open. */
  async run(): Promise<never> {
    this.#animate(0, 0);
    chosenLayer.subscribe(() => displayedFrame.peek() && this.jump(this.#seekTarget.peek() ?? this.round.peek()));
    for (;;) {
      const woken = new Promise<void>((resolve) => (this.#wake = resolve));
      const timer = setTimeout(this.#wake, FETCH_INTERVAL_MS);
      // The status poll reports an unreachable server, so this loop only has to retry.
      if (!document.hidden)
        await this.#fetch().catch((error: unknown) => isOneFile && (failure.value ??= (error as Error).message));
      await woken;
      clearTimeout(timer);
    }
  }

  #animate(nowMs: number, earlierMs: number): void {
    requestAnimationFrame((laterMs) => this.#animate(laterMs, nowMs));
    const seconds = Math.min(MAX_STEP_SECONDS, (nowMs - earlierMs) / 1000);
    const position = this.#advance(seconds);
    for (const listener of this.#listeners) listener(position, seconds);
  }

  #advance(seconds: number): PlaybackPosition | null {
    const end = this.#queue.at(-1)?.round ?? 0;
    if (this.#seekTarget.value === null)
      this.#position = Math.min(end, this.#position + this.#rate(end, seconds) * seconds);
    while ((this.#queue[1]?.round ?? Infinity) <= this.#position) this.#queue.shift();
    const [from, next] = this.#queue;
    if (!from) return null;
    const to = next && this.#position > from.round ? next : from;
    displayedFrame.value = to;
    return { from, to, fraction: to === from ? 1 : (this.#position - from.round) / (to.round - from.round) };
  }

  #latestKnown(): number {
    return Math.max(status.value?.round ?? 0, this.#queue.at(-1)?.round ?? 0);
  }

  /** Whether there are rounds beyond the latest known: unread ones whose number is not known yet, or ones to simulate. */
  #moreWillCome(): boolean {
    if (isSimulated.value) return statuses.value.every(({ warning }) => warning === null);
    return status.value?.loading === true && status.value.round === status.value.replayed;
  }

  /** The current playback rate, in rounds per second. */
  #rate(end: number, seconds: number): number {
    if (this.mode.value !== 'live') return this.mode.value === 'playing' ? ROUNDS_PER_SECOND * this.speed.value : 0;
    const targetRate = Math.max(1, (end - this.#position) / LIVE_LAG_SECONDS);
    return (this.#liveRate += (targetRate - this.#liveRate) * Math.min(1, seconds / RATE_EASING_SECONDS));
  }

  async #fetch(): Promise<void> {
    // While the observer reads a live grid's past, its latest round is an old one, which must not be shown as live.
    if (this.mode.value === 'live' && status.value?.grid === 'live' && this.#moreWillCome()) {
      this.#seekTarget.value = LATEST_ROUND;
      return;
    }
    const isPaused = this.mode.value === 'paused';
    const hasBeenReplayed = this.scene.value?.replayed === false && (status.value?.replayed ?? 0) >= this.round.value;
    if (hasBeenReplayed) this.#seekTarget.value ??= this.round.value;
    if (this.#seekTarget.value !== null) await this.#fetchTarget(this.#seekTarget.value);
    else if (!isPaused && this.#queue.length <= MAX_QUEUED_FRAMES) await this.#prefetch();
  }

  async #fetchTarget(target: number): Promise<void> {
    const seekCount = this.#seekCount;
    const [frame] = (await fetchFrames(0, target, 1)) ?? [];
    if (!frame) return;
    // The floor and its label change together, in the next animation frame.
    [this.#queue, this.#position] = [[frame], frame.round];
    const isShort = target !== LATEST_ROUND && frame.round < target && this.#moreWillCome();
    if (this.#seekCount !== seekCount || isShort) return;
    displayedFrame.value = frame;
    this.#seekTarget.value = null;
  }

  async #prefetch(): Promise<void> {
    const [mode, seekCount] = [this.mode.value, this.#seekCount];
    const end = this.#queue.at(-1)?.round ?? 0;
    const prefetchThrough = Math.ceil(this.#position + ROUNDS_PER_SECOND * this.speed.value * READ_AHEAD_SECONDS) + 1;
    if (mode === 'playing' && prefetchThrough <= end) return;
    const frames = await fetchFrames(end + 1, mode === 'live' ? LATEST_ROUND : prefetchThrough, SCENES_PER_REQUEST);
    if (!frames || this.#seekCount !== seekCount) return;
    this.#queue.push(...frames);

    const caughtUp = frames.length === 0 && this.#position >= end && !status.value?.loading && !this.#moreWillCome();
    if (caughtUp && this.mode.value === mode) this.mode.value = isLive.value ? 'live' : 'paused';
  }
}

export const player = new Player();
