import { buildScenario, InputError, type Scenario } from '@cellflow/scenario';
import * as z from 'zod';
import { type CompactedSegment, isCompacted } from './compaction.ts';
import type { Events, RoundRecord } from './record.ts';

/**
 * The format version of run folders and journals. Every earlier version must stay readable. Version 2 only adds keys
 * and types of entry. The version still rises, because a reader that skipped them would replay the run wrongly.
 */
export const FORMAT_VERSION = 2;

/** How a run folder's manifest and a journal's header describe their run. It holds no code, and no path to any. */
export const storedScenarioSchema = z.object({
  scenario: z.unknown(),
  /** Format version 1 does not have it, and knew only revision 1. */
  policyRevision: z.int().positive().optional(),
  /** Set if the run began under a user's policy. */
  userPolicy: z.object({ name: z.string(), hash: z.string().min(1) }).optional(),
});
export type StoredScenario = z.infer<typeof storedScenarioSchema>;

export function toStoredScenario({ document, policy, policyRevision, policyHash }: Scenario): StoredScenario {
  return { scenario: document, policyRevision, ...(policyHash && { userPolicy: { name: policy, hash: policyHash } }) };
}

export function fromStoredScenario({ scenario, policyRevision = 1, userPolicy }: StoredScenario): Scenario {
  const own = userPolicy && { policy: userPolicy.name, policyHash: userPolicy.hash };
  return { ...buildScenario(scenario), policyRevision, ...own };
}

const UNKNOWN_CELL = 'it names a cell that the floor does not have';

/** A run that can be read from its first round: a folder, or a journal on a server. */
export interface Run {
  readonly scenario: Scenario;
  /** Yields any compacted segments, then the later round records. The simulator's `recordsOf` expands the segments. */
  stored(): AsyncIterable<RoundRecord | CompactedSegment>;
}

export function requireKnownFormat(format: number, place: string): void {
  if (format >= 1 && format <= FORMAT_VERSION) return;
  throw new InputError(
    `${place} has format version ${format}, and this cellflow reads up to version ${FORMAT_VERSION}. Open it with a newer cellflow.`,
  );
}

function validateEvents({ floor, colors }: Scenario, events: Events): string | null {
  const { fail, recover, scramble, feed = [], close = [], open = [], clear = [] } = events;
  if ([fail, recover, scramble, close, open, clear].flat().some((cell) => cell >= floor.cells.length))
    return UNKNOWN_CELL;
  return feed.every(({ color, cell }) => colors[color]?.sources.includes(cell))
    ? null
    : 'it feeds a cell that is no source';
}

/** Returns why a record or segment cannot come next in a run of this scenario, or null if it can. */
export function validateRecord(
  scenario: Scenario,
  stored: RoundRecord | CompactedSegment,
  expectedRound: number,
): string | null {
  // A segment does not store its first round, so it only has to end at or after the expected one.
  const round = isCompacted(stored) ? Math.min(stored.through, expectedRound) : stored.round;
  if (round !== expectedRound) return `it holds round ${round} where round ${expectedRound} belongs`;
  if (isCompacted(stored))
    return stored.events.map(([, events]) => validateEvents(scenario, events)).find(Boolean) ?? null;
  if (stored.changes.some(({ cell }) => cell >= scenario.floor.cells.length)) return UNKNOWN_CELL;
  const miscolored = stored.changes.some(({ cargo: { color, entities } }) =>
    color === null ? entities.length > 0 : color >= scenario.colors.length,
  );
  return miscolored ? 'it holds entities of no known color' : validateEvents(scenario, stored.events);
}
