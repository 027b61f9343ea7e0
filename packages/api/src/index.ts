/**
 * All that programs may rely on. The types here name nothing of the inner packages, so those stay free to change.
 */
export { CellflowError, GridError, InputError, ItemRefusedError } from './errors.ts';
export { connectGrid, startGrid } from './grid.ts';
export { checkFrames, checkRun, readFrames } from './history.ts';
export { buildScenario, loadScenario } from './scenario.ts';
export { createSimulation, simulate } from './simulation.ts';
export type * from './types.ts';
