export * from './replay.ts';
export * from './simulate.ts';
export * from './simulation.ts';
export * from './description.ts';
export * from './survey.ts';
export * from './restore.ts';
