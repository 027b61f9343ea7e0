import type { Random } from '@cellflow/random';

/**
 * The probability of each fault. Every seed draws its own rates, so a run may have many of one fault and none of
 * another.
 */
export interface FaultRates {
  /** A message is lost. */
  readonly drop: number;
  /** A message is delivered twice. */
  readonly repeat: number;
  /** A message is delayed for a long time, which also reorders it. */
  readonly delay: number;
  /** A request to the journal is lost or delayed, or its answer is lost. */
  readonly journalFault: number;
  /** An append is proposed and stored only later, or never, as on a cluster with slow followers. Reads do not see it yet. */
  readonly lateRead: number;
  /** A process dies just before one of its effects. */
  readonly crash: number;
  /** The server reports a live process as absent, as it does while that process is reconnecting. */
  readonly falseAbsence: number;
}

export const NO_FAULTS: FaultRates = {
  drop: 0,
  repeat: 0,
  delay: 0,
  journalFault: 0,
  lateRead: 0,
  crash: 0,
  falseAbsence: 0,
};

export function drawFaultRates(random: Random): FaultRates {
  const upTo = (max: number): number => (random.chance(0.3) ? 0 : max * random.fraction());
  return {
    drop: upTo(0.01),
    repeat: upTo(0.05),
    delay: upTo(0.03),
    journalFault: upTo(0.15),
    lateRead: upTo(0.1),
    crash: upTo(0.003),
    falseAbsence: upTo(0.05),
  };
}
