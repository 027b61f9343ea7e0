/** How V8 is tuned for each kind of process. None of this changes a result. */
import { setFlagsFromString } from 'node:v8';

const IS_BEFORE_NODE_22 = parseInt(process.versions.node) < 22;

/** For a process that runs one cell, of which a host has many. */
const LONE_CELL_FLAGS = [
  // Its allocations are short-lived, so a young generation that never grows saves megabytes.
  '--semi-space-growth-factor=1',
  // Every process optimizes the same code for itself, which slows the first thousand rounds by more than it gains. So code
  // must first run eight times as long as usual.
  ...(IS_BEFORE_NODE_22
    ? ['--interrupt-budget=1000000']
    : ['--invocation-count-for-maglev=3200', '--invocation-count-for-turbofan=24000']),
];

/** For a shard, the coordinator and the simulator. */
export const MANY_CELLS_FLAGS = [
  // What the first round allocates for every cell lives long, and V8 would conclude that all ticks and messages do.
  '--no-allocation-site-pretenuring',
  // A collection would wait for its helper threads, which often find no free core.
  '--no-parallel-scavenge',
  // A round's code is a chain of small functions, each of which would be compiled with a copy of those that follow it.
  '--max-inlined-bytecode-size-cumulative=300',
];

export const flagsForCells = (count: number): readonly string[] => (count === 1 ? LONE_CELL_FLAGS : MANY_CELLS_FLAGS);

/** A collection copies what the latest round left behind. With many cells that is much, so collections should be rare. */
export const youngGenerationFor = (cellCount: number): string[] =>
  cellCount < 1000 ? [] : ['--max-semi-space-size=64'];

/** The flags that work only on the command line. One of V8's there slows the start, since Node cannot use its code cache. */
export function commandLineFlagsForCells(count: number): readonly string[] {
  if (count > 1) return youngGenerationFor(count);
  // Since Node 22, the young generation starts at twice this size.
  return ['--v8-pool-size=1', ...(IS_BEFORE_NODE_22 ? [] : ['--max-semi-space-size=1'])];
}

/** Unlike on Node's command line, a flag that a later V8 lacks only prints a warning. */
export function setV8Flags(flags: readonly string[]): void {
  for (const flag of flags) setFlagsFromString(flag);
}
