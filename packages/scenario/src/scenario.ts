import type { CellId, EntityParameters, Floor, Point } from '@cellflow/geometry';
import type { Policy } from '@cellflow/protocol';

/** A user's policy, compiled. It is plain data, so that it can be handed to the processes that the user starts. */
export interface CompiledPolicy {
  /** The SHA-256 of its sources. */
  readonly hash: string;
  /** The path of its file, as the user gave it. */
  readonly file: string;
  readonly code: string;
  readonly sourceMap: string;
  /** Positions in its sources, such as `greedy.js:9`, which the code refers to by index. */
  readonly positions: readonly string[];
}

/** A user's policy that this process has loaded, because the user named its file. It is never stored with a run. */
export interface LoadedPolicy {
  readonly compiled: CompiledPolicy;
  readonly policy: Policy;
}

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
  readonly arrivals: 'even' | 'poisson';
  readonly priority: number;
  /** The rounds after a delivery in which a target takes no other entity of this color. */
  readonly dwell: number;
}

/** A row of the scenario's demand. It becomes an item that the source on `cell` accepts in `round`. */
export interface Arrival {
  readonly round: number;
  /** An index into `colors`. */
  readonly color: number;
  readonly cell: CellId;
  readonly id: string;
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

/** What an operator or a scenario's schedule does to the traffic just before a round. No cell both closes and opens. */
export interface Actions {
  /** One of `policyNamesOf` the scenario. */
  readonly policy?: string;
  readonly close?: readonly CellId[];
  readonly open?: readonly CellId[];
  readonly clear?: readonly CellId[];
}

/** A validated scenario, in which cells are referred to by id. */
export interface Scenario {
  /**
   * The scenario as self-contained JSON, with the defaults filled in. It is itself a valid scenario document, from
   * which `buildScenario` builds an equal `Scenario`. Run folders and journals store this form.
   */
  readonly document: Readonly<Record<string, unknown>>;
  readonly floor: Floor;
  /** Whether drawings of the floor have y growing upward. */
  readonly yUp: boolean;
  /** The cells that have a speed of their own. */
  readonly speeds: ReadonlyMap<CellId, number>;
  /**
   * The cells of each named feature, in connected parts with the middle cell first. Only a scenario that was loaded from
   * its GeoJSON file has it.
   */
  readonly features?: ReadonlyMap<string, () => readonly (readonly CellId[])[]>;
  readonly entities: EntityParameters;
  readonly colors: readonly Flow[];
  /** The name of the policy that a run starts under. `document` never names a user's policy. */
  readonly policy: string;
  /** The revision of that policy: the latest, unless a stored run recorded another. It is not part of `document`. */
  readonly policyRevision: number;
  /** Set if that policy is a user's. */
  readonly policyHash?: string;
  /** Its code. Without it, a run can be read and checked, but not simulated or replayed. */
  readonly loadedPolicy?: LoadedPolicy;
  readonly batch: number;
  readonly placement: 'center' | 'random';
  readonly seed: number;
  readonly initial: readonly InitialEntity[];
  /** In ascending order of round. */
  readonly demand: readonly Arrival[];
  /** In ascending order of round, with at most one entry per round. */
  readonly faults: readonly ScheduledFault[];
  /** By round, in ascending order. */
  readonly schedule: ReadonlyMap<number, Actions>;
  /** The probabilities of failure and recovery, per cell and per round. */
  readonly randomFaults: { readonly fail: number; readonly recover: number } | null;
}
