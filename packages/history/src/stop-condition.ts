/** When a run stops. */
export interface StopCondition {
  /** Null to run until the process is told to stop. */
  readonly rounds: number | null;
  /** After `rounds`, stop placing entities and keep running until every entity that can be delivered has been. */
  readonly drain: boolean;
}

export function isDraining({ rounds, drain }: StopCondition, round: number): boolean {
  return drain && rounds !== null && round > rounds;
}
