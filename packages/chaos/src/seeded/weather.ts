import type { Random } from '@cellflow/random';

/** The chances of each small misfortune. A seed draws its own, so some runs have much of one and none of another. */
export interface Weather {
  readonly drop: number;
  readonly repeat: number;
  /** A long delay, which also reorders. */
  readonly delay: number;
  /** The same three, for the journal's requests and answers. */
  readonly journalTrouble: number;
  /** That a process dies just before one of its effects. */
  readonly crash: number;
  /** That the server reports no responder for a process that is alive, as it does while that one reconnects. */
  readonly falseAbsence: number;
}

export const CALM: Weather = { drop: 0, repeat: 0, delay: 0, journalTrouble: 0, crash: 0, falseAbsence: 0 };

export function drawWeather(random: Random): Weather {
  const upTo = (most: number): number => (random.chance(0.3) ? 0 : most * random.fraction());
  return {
    drop: upTo(0.01),
    repeat: upTo(0.05),
    delay: upTo(0.03),
    journalTrouble: upTo(0.15),
    crash: upTo(0.003),
    falseAbsence: upTo(0.05),
  };
}
