export type { Cargo, Entity } from './cargo.ts';
export { type Cell, type Color, buildCells, type Port, portTo, withAcceptedItems } from './cell.ts';
export { explainClosed } from './closed.ts';
export { deepEqual } from './deep-equal.ts';
export { findPolicy, policies, POLICY_REVISIONS } from './policies.ts';
export type * from './policy.ts';
export { advanceState, type CellRuntimeState, initialState, stateAfterEvents } from './state-between-rounds.ts';
export { hasRoomFrom } from './paper/signal.ts';
export { activityOf, changedCells, wakeForActivity, wakeForEvents } from './wake.ts';
