/**
 * What a page that is one file holds besides its code. The file carries the build that wrote it, so this is no stored
 * format, and may change freely.
 */
import type { RoundRecord, StoredScenario } from '@cellflow/history';
import type { Decision } from '@cellflow/protocol';
import type { CompiledPolicy } from '@cellflow/scenario';
import type { Problem, Throughput } from '../api.ts';
import type { Example } from '../playground-api.ts';
import type { EventLog } from '../replay/event-log.ts';
import type { ReplaySnapshot } from '../replay/replay-state.ts';

/** Bytes, compressed with gzip and written in base64. */
export type Packed = string;

/** For each cell by name, the rounds in which a user's policy decided otherwise than before, with the decision. */
export type DecisionLog = Map<string, [round: number, decision: Decision][]>;

/** Consecutive rounds that can be replayed without the earlier ones. */
export interface RunPart {
  readonly start: ReplaySnapshot;
  readonly events: EventLog;
  /** Under a user's policy, these stand in for its code, which stays out of the file. */
  readonly decisions: DecisionLog;
  /** By round. Empty unless the run cannot be replayed. */
  readonly changes: Map<number, RoundRecord['changes']>;
}

export interface RunSummary {
  readonly scenario: StoredScenario;
  /** False for a run under a user's policy whose file was not given. */
  readonly isReplayed: boolean;
  readonly first: number;
  readonly last: number;
  readonly throughput: Throughput;
  readonly problems: readonly Problem[];
  readonly warning: string | null;
}

export interface ExportContents {
  readonly type: 'export';
  /** A `RunSummary`. */
  readonly summary: Packed;
  /** Each is a `RunPart` whose snapshot is of round `start`. */
  readonly parts: readonly { readonly start: number; readonly packed: Packed }[];
  /** Each is a list of `TraceEntry` in MessagePack, about the rounds from `first` to `last`. Null if none are included. */
  readonly messages: readonly { readonly first: number; readonly last: number; readonly packed: Packed }[] | null;
}

export interface PlaygroundContents {
  readonly type: 'playground';
  /** The first is shown at the start. */
  readonly examples: readonly Example[];
  /** One policy, or two to put side by side. Empty for the example's own. */
  readonly policies: readonly string[];
  readonly ownPolicies: readonly CompiledPolicy[];
}

export type Contents = ExportContents | PlaygroundContents;
