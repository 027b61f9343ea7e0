/** What the page asks of its worker, beyond the queries about a run. */
import type { Command, RunQueries } from './api.ts';

/** The keys of a scenario's stored form that the page reads. Cells appear by name. */
export interface ScenarioDocument {
  readonly layout: {
    readonly squares?: { readonly cols: number; readonly rows: number };
    readonly map?: string;
    readonly tile?: number;
    readonly origin?: readonly number[];
    readonly yUp?: boolean;
  };
  readonly oneWay?: readonly (readonly string[])[];
  readonly walls?: readonly (readonly string[])[];
  readonly zones?: readonly { readonly cells: readonly string[]; readonly speed: number }[];
  readonly colors: readonly {
    readonly name: string;
    readonly sources: readonly string[];
    readonly targets: readonly string[];
    readonly rate?: number | undefined;
    readonly arrivals?: string | undefined;
    readonly priority?: number | undefined;
    readonly dwell?: number | undefined;
  }[];
  readonly demand?: { readonly csv: string } | undefined;
  readonly policy?: string;
  readonly initial?: readonly { readonly color: string; readonly cell: string }[];
  readonly faults?: readonly { readonly round: number; readonly fail: string[]; readonly recover: string[] }[];
  readonly schedule?: readonly {
    readonly round: number;
    readonly policy?: string;
    readonly close: string[];
    readonly open: string[];
    readonly clear: string[];
  }[];
}

export interface Example {
  readonly name: string;
  readonly description: string;
  readonly document: ScenarioDocument;
}

export interface PlaygroundMenu {
  readonly examples: readonly Example[];
  /** The built-in policies, and the user's own. */
  readonly policies: readonly string[];
  /** The policies to begin with. Empty for the example's own. */
  readonly chosen: readonly string[];
}

/** A scenario file, and how to repeat the playground's run with it on real processes. */
export interface Download {
  readonly policy: string;
  readonly fileName: string;
  readonly text: string;
  readonly command: string;
  readonly digest: string;
}

export interface PlaygroundControls {
  menu(): Promise<PlaygroundMenu>;
  /**
   * Starts one run for each policy. Without a document, it keeps the scenario and its faults. Switches of policy are
   * kept only for a new document under one policy. If the document is not a valid scenario, it rejects and changes
   * nothing.
   */
  load(policies: readonly string[], document?: ScenarioDocument): Promise<void>;
  /** Adds a fault or an action to the scenario, just after `round`. The later rounds are simulated anew. */
  command(command: Command, round: number): Promise<void>;
  /** One for each policy, with the digest after `rounds` rounds. */
  download(rounds: number): Promise<Download[]>;
}

/** The worker of a page that is one file. */
export interface WorkerApi {
  /** `contents` is the JSON that the page holds. Call this first. */
  open(contents: string): Promise<void>;
  /** An export has one run, and the playground has one for each policy. */
  readonly runs: readonly [RunQueries, RunQueries];
  readonly playground: PlaygroundControls;
}
