import type { Scenario } from '@cellflow/scenario';
import type { TraceEntry } from '../entries.ts';
import type { EntryPredicate } from '../filter.ts';

/**
 * Formats the entries that match `wanted`. It receives the other entries too, because causal chains pass through them.
 * The output must be safe to print on a terminal.
 */
export type Format = (
  entries: AsyncIterable<TraceEntry>,
  wanted: EntryPredicate,
  scenario: Scenario,
) => AsyncGenerator<string>;
