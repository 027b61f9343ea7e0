import type { Scenario } from '@cellflow/scenario';
import type { TraceEntry } from '../entries.ts';
import type { Wanted } from '../filter.ts';

/** Writes the entries wanted. It is given the others too, since causes run through them. Its text is safe on a terminal. */
export type Format = (entries: AsyncIterable<TraceEntry>, wanted: Wanted, scenario: Scenario) => AsyncGenerator<string>;
