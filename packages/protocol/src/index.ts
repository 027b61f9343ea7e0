export type { Cargo, Entity } from './cargo.ts';
export { type Cell, type Color, buildCells, type Port, portTo, withAcceptedItems } from './cell.ts';
export { deepEqual } from './deep-equal.ts';
export { policies, type PolicyName } from './policies.ts';
export type * from './policy.ts';
export { initialState, advanceState, scrambledState, type CellRuntimeState } from './state-between-rounds.ts';
export { activityOf, wakeForActivity, wakeForEvents } from './wake.ts';
