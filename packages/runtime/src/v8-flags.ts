/** How V8 is tuned for each kind of process. None of this changes a result. */
import { setFlagsFromString } from 'node:v8';

/** For a process that runs one cell, of which a host has many. */
const LONE_CELL_FLAGS = [
  // Its allocations are short-lived, so a young generation that never grows saves megabytes.
  '--semi-space-growth-factor=1',
  // Every process optimizes the same code for itself, which slows the first thousand rounds by more than it gains. So code
  // must first run eight times as long as usual.
  parseInt(process.versions.node) < 22 ? '--interrupt-budget=1000000' : '--invocation-count-for-turbofan=24000',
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

/** Unlike on Node's command line, a flag that a later V8 lacks only prints a warning. */
export function setV8Flags(flags: readonly string[]): void {
  for (const flag of flags) setFlagsFromString(flag);
}
