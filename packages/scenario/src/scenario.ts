import type { CellId, EntityParameters, Floor, Point } from '@cellflow/geometry';

export const POLICIES = ['paper', 'platoon'] as const;
export type PolicyName = (typeof POLICIES)[number];

export interface Flow {
  /** The color's name: the user's text. */
  readonly name: string;
  readonly sources: readonly CellId[];
  readonly targets: readonly CellId[];
  /** How many entities each source places; null for no end. */
  readonly count: number | null;
  /** Entities a round that each source is given to place; null for as many as fit. */
  readonly rate: number | null;
}

/** An entity that is on the floor at round 0. Its position is relative to its cell's centroid. */
export interface InitialEntity extends Point {
  readonly id: string;
  /** An index into `colors`. */
  readonly color: number;
  readonly cell: CellId;
}

/** Applied before the round named. No cell is in both lists. */
export interface ScheduledFault {
  readonly round: number;
  readonly fail: readonly CellId[];
  readonly recover: readonly CellId[];
}

/** A checked scenario, with every cell named by its id. */
export interface Scenario {
  /**
   * The scenario as plain JSON that needs no other file, with the defaults filled in. It is itself a valid scenario
   * document, and `buildScenario` makes an equal `Scenario` of it. Run folders and journals store this.
   */
  readonly document: Readonly<Record<string, unknown>>;
  readonly floor: Floor;
  readonly entities: EntityParameters;
  readonly colors: readonly Flow[];
  readonly policy: PolicyName;
  readonly batch: number;
  readonly placement: 'center' | 'random';
  readonly seed: number;
  readonly initial: readonly InitialEntity[];
  /** By rising round, at most one for each. */
  readonly faults: readonly ScheduledFault[];
  /** The chances for each cell in each round. */
  readonly randomFaults: { readonly fail: number; readonly recover: number } | null;
}
