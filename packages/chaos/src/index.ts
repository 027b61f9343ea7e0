export * from './live/campaign.ts';
export { ContainerArena } from './live/container-arena.ts';
export { FAULT_KINDS, type FaultKind } from './live/faults.ts';
export { ProcessArena } from './live/process-arena.ts';
export * from './seeded/seeded-run.ts';
