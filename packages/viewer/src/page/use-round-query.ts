import { computed } from '@preact/signals';
import { useEffect, useState } from 'preact/hooks';
import type { RunQueries } from '../api.ts';
import { isOneFile, runOn, sleep } from './client.ts';
import { player } from './player.ts';
import { activeSide, failure } from './state.ts';

const RETRY_DELAY_MS = 500;
const ROUND_CHECK_INTERVAL_MS = 30;

export const isReplayed = computed(() => player.scene.value?.replayed ?? true);

/**
 * Runs `query` for the displayed round whenever that round changes, and returns the latest result. Only one request is
 * in progress at a time, and during playback the requests are at least `intervalMs` apart. The previous result is
 * returned until the next one arrives. A change of `key` discards it. A round that is not replayed yet has none.
 */
export function useRoundQuery<Result>(
  key: string | number,
  intervalMs: number,
  query: (run: RunQueries, round: number) => Promise<Result>,
): Result | undefined {
  const [latest, setLatest] = useState<{ key: typeof key; result: Result } | null>(null);
  useEffect(() => {
    const controller = new AbortController();
    const isCancelled = (): boolean => controller.signal.aborted;
    void (async () => {
      for (let fetchedRound = -1, requestedAtMs = -Infinity; !isCancelled();) {
        if (requestedAtMs > -Infinity || !player.scene.value?.replayed) await sleep(ROUND_CHECK_INTERVAL_MS);
        const round = player.scene.value?.replayed ? player.round.value : fetchedRound;
        const tooSoon = player.mode.value !== 'paused' && performance.now() - requestedAtMs < intervalMs;
        if (round === fetchedRound || tooSoon) continue;
        requestedAtMs = performance.now();
        try {
          const result = await query(runOn(activeSide.value), round);
          if (!isCancelled()) setLatest({ key, result });
          fetchedRound = round;
        } catch (error) {
          if (isOneFile && !isCancelled()) failure.value ??= (error as Error).message;
          await sleep(RETRY_DELAY_MS);
        }
      }
    })();
    return () => controller.abort();
  }, [key]);
  return latest?.key === key && isReplayed.value ? latest.result : undefined;
}
