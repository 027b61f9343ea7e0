export * from './description.ts';
export * from './reference-topology.ts';
export * from './replay.ts';
export * from './restore.ts';
export * from './simulate.ts';
export * from './simulation.ts';
