import type { CellId, EntityParameters, Floor, Point } from '@cellflow/geometry';

export const POLICIES = ['paper', 'platoon', 'weave'] as const;
export type PolicyName = (typeof POLICIES)[number];

/** A color's traffic: where its entities start and end, and how many there are. */
export interface Flow {
  /** The color's name, as the user wrote it. It can be any printable text. */
  readonly name: string;
  readonly sources: readonly CellId[];
  readonly targets: readonly CellId[];
  /** How many entities each source places. Null means no limit. */
  readonly count: number | null;
  /** How many entities become available to each source per round. Null means as many as fit. */
  readonly rate: number | null;
}

/** An entity that is on the floor at round 0. Its position is relative to its cell's centroid. */
export interface InitialEntity extends Point {
  readonly id: string;
  /** An index into `colors`. */
  readonly color: number;
  readonly cell: CellId;
}

/** Faults that are applied just before `round`. No cell is in both lists. */
export interface ScheduledFault {
  readonly round: number;
  readonly fail: readonly CellId[];
  readonly recover: readonly CellId[];
}

/** A validated scenario, in which cells are referred to by id. */
export interface Scenario {
  /**
   * The scenario as self-contained JSON, with the defaults filled in. It is itself a valid scenario document, from
   * which `buildScenario` builds an equal `Scenario`. Run folders and journals store this form.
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
  /** In ascending order of round, with at most one entry per round. */
  readonly faults: readonly ScheduledFault[];
  /** The probabilities of failure and recovery, per cell and per round. */
  readonly randomFaults: { readonly fail: number; readonly recover: number } | null;
}
