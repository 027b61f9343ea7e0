export type { Cargo, Entity } from './cargo.ts';
export { type Cell, type Color, buildCells, type Port, portTo, withAcceptedItems } from './cell.ts';
export { policies, type PolicyName } from './policies.ts';
export type * from './policy.ts';
export { deepEqual } from './deep-equal.ts';
export { initialState, advanceState, scrambledState, type CellRuntimeState } from './runtime-state.ts';
export { activityOf, wakeForActivity, wakeForEvents } from './wake.ts';
