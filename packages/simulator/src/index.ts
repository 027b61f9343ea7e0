export * from './describe-scenario.ts';
export * from './reference-topology.ts';
export * from './audit.ts';
export type { MessageListener, SimulatedMessage } from './lockstep.ts';
export * from './require-policy.ts';
export * from './restore.ts';
export * from './simulate.ts';
export * from './simulation.ts';
