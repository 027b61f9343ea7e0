import type { PolicyName } from './policy-types.ts';

/** A validated scenario, returned by `loadScenario` or `buildScenario`. */
export interface Scenario {
  /** The names of the cells. */
  readonly cells: readonly string[];
  /** The names of the colors. */
  readonly colors: readonly string[];
  /** The scenario as plain JSON with defaults filled in. It can be passed to `buildScenario`. */
  readonly document: Readonly<Record<string, unknown>>;
}

export interface LoadOptions {
  /** Overrides the scenario's policy: a built-in name, or the path of a JavaScript or TypeScript file, which is then run. */
  readonly policy?: PolicyName;
  /** Overrides the scenario's seed. */
  readonly seed?: number;
  /** The path of a Moving AI `.scen` file whose rows become the colors. */
  readonly scen?: string;
  /** How many rows of the `.scen` file to use, counting from the first. */
  readonly take?: number;
  /** Which map to take from a file that holds several. */
  readonly map?: string;
  /** The side of the squares to lay over the floor's polygons. */
  readonly tile?: number;
  /** Whether the polygons are in degrees of longitude and latitude. */
  readonly lonlat?: boolean;
  /** Is told of what may be a mistake, but can be used. By default that goes to `console.warn`. */
  readonly warn?: (text: string) => void;
}

/** An entity, the cell that holds it, and the position of its center on the floor. */
export interface Entity {
  readonly id: string;
  readonly color: string;
  readonly cell: string;
  readonly x: number;
  readonly y: number;
}

/** Describes the floor and the entities that start on it. This is the first line that `cellflow frames` prints. */
export interface Header {
  readonly type: 'header';
  readonly radius: number;
  readonly gap: number;
  readonly speed: number;
  /** Pairs of neighbors. Nothing moves from the second to the first, so a wall is listed both ways. Omitted if empty. */
  readonly oneWay?: readonly (readonly [string, string])[];
  /** The cells that have a speed of their own. Omitted if there are none. */
  readonly zones?: readonly { readonly cells: readonly string[]; readonly speed: number }[];
  readonly cells: readonly { readonly name: string; readonly polygon: readonly (readonly [number, number])[] }[];
  readonly colors: Readonly<
    Record<
      string,
      { readonly sources: readonly string[]; readonly targets: readonly string[]; readonly dwell?: number }
    >
  >;
  readonly initial: readonly Entity[];
}

/**
 * One round: the cells that were down in it, the position of every entity after it, and the entities delivered in it.
 */
export interface Frame {
  readonly type: 'frame';
  readonly round: number;
  readonly down: readonly string[];
  readonly entities: readonly Entity[];
  readonly delivered: readonly { readonly id: string; readonly cell: string }[];
  /** The entities that were taken off a cell just before the round. Omitted if there are none. */
  readonly removed?: readonly { readonly id: string; readonly cell: string }[];
  /** The cells that were closed for service in the round. Omitted if there are none. */
  readonly closed?: readonly string[];
}

/** A violation of one of the five invariants, which docs/guarantees.md lists. */
export interface Violation {
  readonly invariant: 1 | 2 | 3 | 4 | 5;
  readonly round: number;
  readonly cell: string;
  readonly message: string;
}

/** How long the entities of one color took, in rounds. docs/trips.md defines each figure. */
export interface Trips {
  /**
   * The mean time from the round in which an entity was due or accepted, or else placed, to its delivery. `mean`, `p95`
   * and `max` are null until an entity has been delivered.
   */
  readonly mean: number | null;
  /** The 95th percentile. It is exact up to 4,096 rounds, and less than 0.05% too high beyond. */
  readonly p95: number | null;
  readonly max: number | null;
  /** The most rounds that one entity spent on one cell, including the entities that are still on the floor. */
  readonly longestWait: number;
  /** The number of entities that are due and not yet placed. Null if the color has neither a `rate` nor a `count`. */
  readonly backlog: number | null;
}

/** The totals of a run, as the commands print them with `--json`. */
export interface Summary {
  readonly rounds: number;
  /** The number of entities placed, including the initial ones. It equals all deliveries, plus `removed`, plus `onGrid`. */
  readonly placed: number;
  /** The number of entities delivered, by color. */
  readonly delivered: Readonly<Record<string, number>>;
  /** The number of entities that were taken off the floor by `clear`. */
  readonly removed: number;
  readonly onGrid: number;
  /** The number of entities that are on a dead cell or have no route over cells that are live and open. */
  readonly stranded: number;
  /** The number of entities that have a route, if the run has jammed. Otherwise 0. */
  readonly jammed: number;
  /** Trips, waits and backlogs, by color. */
  readonly trips: Readonly<Record<string, Trips>>;
  readonly violations: readonly Violation[];
  /** The SHA-256 of the run's frames as JSON Lines, without the header. */
  readonly digest: string;
}

export interface CheckResult extends Summary {
  /**
   * Whether the replay matches the history. If it does not, `round` and `cell` locate the first difference. If there was no
   * replay, because the file of the run's policy was not given, `agrees` is false and `needs` names that policy.
   */
  readonly replay: {
    readonly agrees: boolean;
    readonly round?: number;
    readonly cell?: string;
    readonly needs?: { readonly name: string; readonly hash: string };
  };
}

export interface CheckOptions {
  /** The path of the run's policy, if it is your own. The file is run. */
  readonly policy?: string;
}

export interface RunOptions {
  /** Stop after this round. */
  readonly rounds?: number;
  /** After the last round, stop placing entities and run until all that can be delivered have been. */
  readonly drain?: boolean;
}

/**
 * What to apply just before a round: faults and actions, with cells by name, and external items. The scenario's own
 * faults and schedule are applied as well.
 */
export interface StepOptions {
  readonly fail?: readonly string[];
  readonly recover?: readonly string[];
  /** Cells whose control variables are set to arbitrary values. */
  readonly scramble?: readonly string[];
  /** The policy that every cell switches to. */
  readonly policy?: PolicyName;
  /** Cells that close for service. */
  readonly close?: readonly string[];
  readonly open?: readonly string[];
  /** Cells whose entities are removed. */
  readonly clear?: readonly string[];
  /** External items to accept, in order. If one is refused, `step` throws an `ItemRefusedError` and changes nothing. */
  readonly feed?: readonly Item[];
}

/** What became of an item that was given to `Simulation.step`. */
export interface FeedResult {
  readonly id: string;
  /** Whether the id had already been accepted, so that nothing was added. */
  readonly duplicate: boolean;
  /** Present on a duplicate whose color, source or payload is not that of the item accepted, which stands. */
  readonly differs?: true;
}

export interface CellReport {
  /** The cell's protocol variables, named as in the paper. The set of variables depends on the policy. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** A human-readable sentence that explains why the cell is or is not moving its entities. */
  readonly reason: string;
}

export interface Simulation {
  /** The number of the latest completed round. */
  readonly round: number;
  /** One result for each item that the latest step was given, in order. */
  readonly feedResults: readonly FeedResult[];
  /** Runs one round and returns its frame. */
  step(options?: StepOptions): Frame;
  /** Returns the deliveries of external items so far, after the one numbered `after`, or from the first by default. */
  deliveries(options?: { readonly after?: number }): Delivery[];
  /** Like `deliveries`, for the external items that were removed. */
  removals(options?: { readonly after?: number }): Removal[];
  /** Returns what keeps traffic from arriving, as a live grid's status does. */
  problems(): Problem[];
  /** Returns the current state of the named cell. */
  inspect(cell: string): CellReport;
  /** Returns the totals of the run so far. */
  summary(): Summary;
}

/** An external item, which a client submits to a source. The source's next entity carries it. */
export interface Item {
  /** An id that you choose. Submitting an id that the grid already knows does not place the item again. */
  readonly id: string;
  readonly color: string;
  /** The source cell that places the item. The default is the color's first source. */
  readonly source?: string;
  /** Text that is returned with the delivery. */
  readonly payload?: string;
}

/** An external item that has reached a target. */
export interface Delivery {
  /**
   * The sequence number of the delivery, starting at 1. To resume, pass the last number that you handled as `after`.
   */
  readonly number: number;
  readonly id: string;
  readonly color: string;
  readonly payload: string;
  /** The id of the entity that carried the item. */
  readonly entity: string;
  readonly cell: string;
  readonly round: number;
}

/**
 * An external item that was taken off the floor, and will not be delivered. `cell` is the cell that was cleared. Removals
 * are numbered apart from deliveries.
 */
export type Removal = Delivery;

/** A message between nodes (cells or the coordinator), as `cellflow trace --format jsonl` prints it. */
export interface Message {
  readonly round: number;
  readonly attempt: number;
  readonly kind: string;
  readonly from: string;
  readonly to: string | readonly string[];
  readonly body: unknown;
}

/** Something that keeps a grid, or some of its traffic, from working until a person acts. */
export interface Problem {
  /** Such as `jam`, `no-route`, `blocked-source` or `journal`. docs/problems.md lists them, and a later version may add more. */
  readonly kind: string;
  readonly cells: readonly string[];
  readonly message: string;
  readonly remedy: string;
  /** The steps that the remedy names, in its order: `revive` with cells, or an action of `Grid.control` with its arguments. */
  readonly actions?: readonly { readonly action: string; readonly arguments: readonly string[] }[];
}

/** An action of `Grid.control`, followed by its arguments. docs/control.md describes each. */
export type Action =
  | [action: 'policy', name: PolicyName]
  | [action: 'close' | 'open' | 'clear' | 'scramble', cell: string, ...cells: string[]]
  | [action: 'drain' | 'pause' | 'resume']
  | [action: 'step', rounds?: number]
  | [action: 'period', milliseconds: number];

/** Says that an action is in the journal. */
export interface Receipt {
  /** The round that the action came before. For `pause`, `step`, `resume` and `period`, the latest round. */
  readonly round: number;
  /** The number of entities that were removed before that round. */
  readonly removed: number;
}

export interface Status {
  /** Whether rounds are being committed or the grid is paused, and all of `problems` concern only the traffic. */
  readonly healthy: boolean;
  readonly round: number;
  readonly paused: boolean;
  /** The minimum duration of a round. */
  readonly periodMs: number;
  /** The policy in force. */
  readonly policy: string;
  readonly cells: number;
  readonly down: readonly string[];
  /** The cells that are closed for service. */
  readonly closed: readonly string[];
  readonly onGrid: number;
  readonly delivered: number;
  /** The number of external items that have been accepted but not yet placed. */
  readonly waitingItems: number;
  readonly jammed: boolean;
  /** The number of round attempts that the current coordinator has abandoned and retried. */
  readonly retries: number;
  /** The number of messages dropped as malformed, stale, repeated or belonging to another run. */
  readonly dropped: number;
  /** How many of those were malformed or belonged to another run. */
  readonly malformed: number;
  readonly problems: readonly Problem[];
}

export interface FollowOptions {
  /** Aborting this signal ends the iteration. It also ends when the grid stops or the connection is closed. */
  readonly signal?: AbortSignal;
}

/** A running grid. */
export interface Grid {
  readonly scenario: Scenario;
  status(): Promise<Status>;
  /** Kills the process of a cell, of the `coordinator` or of `nats`. Resolves with false if it was already dead. */
  kill(cell: string): Promise<boolean>;
  /**
   * Starts a process for the cell. Resolves with false if it already has one. This works only if `cellflow up` or
   * `startGrid` started the grid.
   */
  revive(cell: string): Promise<boolean>;
  /** Like `revive`, for every dead cell. Resolves with false if there was none. */
  reviveAll(): Promise<boolean>;
  /**
   * Carries out an action, as `cellflow control` does. Resolves once it is in the journal and, for `step`, its rounds have
   * run. It retries during an outage for up to 30 s, and the action is still carried out once.
   */
  control(...action: Action): Promise<Receipt>;
  /**
   * Submits an external item, and resolves once it is in the journal. `duplicate` is true if its id had already been
   * accepted, and `differs` is then present if that was with another color, source or payload. Retries during an
   * outage for up to `timeoutMs`, 30 s by default.
   */
  feed(
    item: Item,
    options?: { readonly timeoutMs?: number },
  ): Promise<{ readonly duplicate: boolean; readonly differs?: true }>;
  /** Yields deliveries of external items, starting after the one numbered `after`, or from the first by default. */
  deliveries(options?: FollowOptions & { readonly after?: number }): AsyncIterable<Delivery>;
  /** Like `deliveries`, for the external items that were removed. */
  removals(options?: FollowOptions & { readonly after?: number }): AsyncIterable<Removal>;
  /** Yields a frame for every round from now on. */
  frames(options?: FollowOptions): AsyncIterable<Frame>;
  /** Yields messages from now on. A message of kind `gap` marks a point where some were missed. */
  messages(options?: FollowOptions): AsyncIterable<Message>;
}

export interface ConnectedGrid extends Grid {
  /** Closes the connection. The grid keeps running. */
  close(): Promise<void>;
}

/** A grid whose processes are children of this process, and exit when it does. */
export interface StartedGrid extends Grid {
  /** The path of the run folder. */
  readonly folder: string;
  /** Settles when the run has ended and all of the grid's processes have exited. */
  readonly finished: Promise<Summary>;
  /** The ids of the live processes, keyed by cell name, `coordinator` and `nats`. */
  pids(): Readonly<Record<string, number>>;
  /** Stops the grid, and returns `finished`, which rejects if the grid has a problem other than one of its traffic. */
  stop(): Promise<Summary>;
}

/**
 * An existing NATS server. Credentials come from the URL, or from the same `CELLFLOW_NATS_*` environment variables that
 * the commands read.
 */
export interface ServerOptions {
  /** The server's URL, or a comma-separated list of URLs. */
  readonly nats: string;
  /** The name of the grid on that server. The default is `main`. */
  readonly grid?: string;
}

export interface GridOptions extends RunOptions, Partial<ServerOptions> {
  /**
   * The run folder. If it already holds a live run of this scenario, that run is resumed. The default is a temporary
   * folder, which is deleted at the end.
   */
  readonly out?: string;
  /** How long a frozen cell holds up the rounds. By default it is learned from the round times, between 1 and 5 s. */
  readonly suspectAfterMs?: number;
  /** How many servers of a cluster store the journal, from 1 to 5. The default for a new journal is 3. */
  readonly replicas?: number;
  /** The minimum duration of a round; 0 runs as fast as possible. The default is 50. */
  readonly periodMs?: number;
  /** How many cells share a process. The default is 1. */
  readonly cellsPerProcess?: number;
}
