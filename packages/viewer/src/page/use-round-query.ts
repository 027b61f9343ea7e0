import { useEffect, useState } from 'preact/hooks';
import { sleep } from './client.ts';
import { player } from './player.ts';

const ASK_AGAIN_AFTER_MS = 500;
const PAUSED_EVERY_MS = 30;

/**
 * The server's answer about the round on show. One request is under way at a time, and while the run plays they are
 * `everyMs` apart. The last answer stays until the next has come. A new `topic` starts afresh.
 */
export function useAnswer<Answer>(
  topic: string | number,
  everyMs: number,
  ask: (round: number) => Promise<Answer>,
): Answer | undefined {
  const [known, setKnown] = useState<{ topic: typeof topic; answer: Answer } | null>(null);
  useEffect(() => {
    const stopper = new AbortController();
    const isOver = (): boolean => stopper.signal.aborted;
    void (async () => {
      for (let answered = -1, askedMs = -Infinity; !isOver();) {
        if (askedMs > -Infinity || !player.scene.value) await sleep(PAUSED_EVERY_MS);
        const round = player.scene.value?.round ?? answered;
        const tooSoon = player.mode.value !== 'paused' && performance.now() - askedMs < everyMs;
        if (round === answered || tooSoon) continue;
        askedMs = performance.now();
        try {
          const answer = await ask(round);
          if (!isOver()) setKnown({ topic, answer });
          answered = round;
        } catch {
          await sleep(ASK_AGAIN_AFTER_MS);
        }
      }
    })();
    return () => stopper.abort();
  }, [topic]);
  return known?.topic === topic ? known.answer : undefined;
}
