/** A checked scenario, from `loadScenario` or `buildScenario`. */
export interface Scenario {
  /** The cells' names. */
  readonly cells: readonly string[];
  readonly colors: readonly string[];
  /** Plain JSON with the defaults filled in, which `buildScenario` takes back. */
  readonly document: Readonly<Record<string, unknown>>;
}

export interface LoadOptions {
  readonly policy?: 'paper' | 'platoon';
  readonly seed?: number;
  /** A Moving AI `.scen` file whose first `take` rows become the colors. */
  readonly scen?: string;
  readonly take?: number;
}

export interface Entity {
  readonly id: string;
  readonly color: string;
  readonly cell: string;
  readonly x: number;
  readonly y: number;
}

/** The floor, as the first line of `cellflow frames` has it. */
export interface Header {
  readonly type: 'header';
  readonly radius: number;
  readonly gap: number;
  readonly speed: number;
  readonly cells: readonly { readonly name: string; readonly polygon: readonly (readonly [number, number])[] }[];
  readonly colors: Readonly<
    Record<string, { readonly sources: readonly string[]; readonly targets: readonly string[] }>
  >;
  readonly initial: readonly Entity[];
}

/** Who was down in a round, where every entity was after it, and what was delivered in it. */
export interface Frame {
  readonly type: 'frame';
  readonly round: number;
  readonly down: readonly string[];
  readonly entities: readonly Entity[];
  readonly delivered: readonly { readonly id: string; readonly cell: string }[];
}

export interface Violation {
  readonly invariant: 1 | 2 | 3 | 4 | 5;
  readonly round: number;
  readonly cell: string;
  readonly message: string;
}

/** What `--json` prints. */
export interface Summary {
  readonly rounds: number;
  readonly placed: number;
  readonly delivered: Readonly<Record<string, number>>;
  readonly onGrid: number;
  readonly stranded: number;
  readonly jammed: number;
  readonly violations: readonly Violation[];
  readonly digest: string;
}

export interface CheckResult extends Summary {
  /** If the replay does not agree, the first round and cell in which it differs. */
  readonly replay: { readonly agrees: boolean; readonly round?: number; readonly cell?: string };
}

export interface RunOptions {
  /** Stop after this round. */
  readonly rounds?: number;
  /** Then place nothing, and go on until all that can arrive has arrived. */
  readonly drain?: boolean;
}

/** What to do to cells, by name, just before a round. The scenario's own faults come on top. */
export interface StepOptions {
  readonly fail?: readonly string[];
  readonly recover?: readonly string[];
  readonly scramble?: readonly string[];
}

export interface CellReport {
  /** Under the paper's names. Which there are depends on the policy. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** One sentence, for people, on why the cell moves or does not. */
  readonly reason: string;
}

export interface Simulation {
  /** The latest round run. */
  readonly round: number;
  step(options?: StepOptions): Frame;
  inspect(cell: string): CellReport;
  summary(): Summary;
}

/** Something from outside for a source to place. */
export interface Item {
  /** Yours to choose. An id that the grid knows is not placed again. */
  readonly id: string;
  readonly color: string;
  /** One of the color's source cells; the first by default. */
  readonly source?: string;
  readonly payload?: string;
}

export interface Delivery {
  /** Counts the run's deliveries from 1. Keep the latest, and pass it as `after` to resume. */
  readonly number: number;
  readonly id: string;
  readonly color: string;
  readonly payload: string;
  readonly entity: string;
  readonly cell: string;
  readonly round: number;
}

/** A message that crossed the bus, as `cellflow trace --format jsonl` prints it. */
export interface Message {
  readonly round: number;
  readonly attempt: number;
  readonly kind: string;
  readonly from: string;
  readonly to: string | readonly string[];
  readonly body: unknown;
}

export interface Status {
  /** Whether rounds are being committed. */
  readonly healthy: boolean;
  readonly round: number;
  readonly cells: number;
  readonly down: readonly string[];
  readonly onGrid: number;
  readonly delivered: number;
  readonly waitingItems: number;
  readonly jammed: boolean;
  readonly retries: number;
  readonly dropped: number;
}

export interface FollowOptions {
  /** Ends the iteration. So does the end of the grid or of the connection. */
  readonly signal?: AbortSignal;
}

/** A running grid. */
export interface Grid {
  readonly scenario: Scenario;
  status(): Promise<Status>;
  /** Kills the cell's process. False if it was dead already. */
  kill(cell: string): Promise<boolean>;
  /** Starts a process for the cell; false if it has one. It works only where cellflow started the processes. */
  revive(cell: string): Promise<boolean>;
  /** Resolves once the item is in the journal. It retries through outages for `timeoutMs`, 30 s by default. */
  feed(item: Item, options?: { readonly timeoutMs?: number }): Promise<{ readonly duplicate: boolean }>;
  /** The delivered items after the one numbered `after`, or from the first. */
  deliveries(options?: FollowOptions & { readonly after?: number }): AsyncIterable<Delivery>;
  /** Every round from now on. */
  frames(options?: FollowOptions): AsyncIterable<Frame>;
  /** The messages from now on. One of kind `gap` stands where some were missed. */
  messages(options?: FollowOptions): AsyncIterable<Message>;
}

export interface ConnectedGrid extends Grid {
  /** Leaves the grid running. */
  close(): Promise<void>;
}

/** A grid whose processes are children of this one, and end with it. */
export interface StartedGrid extends Grid {
  /** The run folder. */
  readonly folder: string;
  /** Settles when the run has ended and no process is left. */
  readonly finished: Promise<Summary>;
  /** By cell name, `coordinator` and `nats`. */
  pids(): Readonly<Record<string, number>>;
  stop(): Promise<Summary>;
}

/** A NATS server of your own. Its credential is in the URL, or in the variables that the commands read. */
export interface ServerOptions {
  readonly nats: string;
  readonly grid?: string;
}

export interface GridOptions extends RunOptions, Partial<ServerOptions> {
  /** The run folder; one that holds a run of this scenario is resumed. By default a temporary one, removed at the end. */
  readonly out?: string;
  /** The least time for a round; 0 is flat out. The default is 50. */
  readonly periodMs?: number;
  readonly cellsPerProcess?: number;
}
