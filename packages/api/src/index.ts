/** The public API. Its types refer to nothing in the internal packages, so that those remain free to change. */
export { CellflowError, GridError, InputError, ItemRefusedError } from './errors.ts';
export { connectGrid, startGrid } from './grid.ts';
export { checkFrames, checkRun, readFrames } from './history.ts';
export type * from './policy-types.ts';
export { buildScenario, loadScenario } from './scenario.ts';
export { createSimulation, simulate } from './simulation.ts';
export type * from './types.ts';
