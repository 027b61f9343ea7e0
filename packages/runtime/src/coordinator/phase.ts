import type { CellDiscovery } from './cell-discovery.ts';
import type { Commit } from './commit.ts';
import type { Watchdog } from './failure-detection/watchdog.ts';
import type { FencingCheck } from './fencing-check.ts';
import type { RoundAttempt } from './round-attempt.ts';

/** What the coordinator is doing. coordinator.ts describes each phase. */
export type Phase =
  /** `idle` is the phase before the start and after a stop. */
  | { readonly name: 'idle' | 'betweenRounds' | 'awaitingLauncher' }
  | { readonly name: 'discovering'; readonly discovery: CellDiscovery }
  | { readonly name: 'attempting'; readonly attempt: RoundAttempt; readonly watchdog: Watchdog }
  | { readonly name: 'checkingFencing'; readonly check: FencingCheck }
  /** `attempt` is null if the entry is not a round. */
  | { readonly name: 'committing'; readonly commit: Commit; readonly attempt: RoundAttempt | null };
