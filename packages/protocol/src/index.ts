export type { Cargo, Entity } from './cargo.ts';
export { type Cell, type Color, buildCells, type Port, portTo, withAcceptedItems } from './cell.ts';
export { explainClosed } from './closed.ts';
export { deepEqual, isPlainObject } from './deep-equal.ts';
export type { Layer, LayerArrow, LayerMark } from './layers.ts';
export { noteUpdates } from './note-updates.ts';
export * from './policies.ts';
export type * from './policy.ts';
export {
  advanceState,
  type CellRuntimeState,
  initialState,
  restoredState,
  stateAfterEvents,
} from './state-between-rounds.ts';
export { hasRoomFrom } from './paper/signal.ts';
export type { CellView, Decide, Decision, OwnMark } from './user/decision.ts';
export { userPolicy } from './user/policy.ts';
export { activityOf, Alarms, changedCells, wakeForActivity, wakeForEvents } from './wake.ts';
