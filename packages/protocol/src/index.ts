export type { Cargo, Entity } from './cargo.ts';
export { type Cell, type Color, cutIntoCells, type Port, portTo, withFed } from './cell.ts';
export { policies, type PolicyName } from './policies.ts';
export type * from './policy.ts';
export { same } from './deep-equal.ts';
export { freshStanding, nextStanding, scrambledStanding, type Standing } from './runtime-state.ts';
