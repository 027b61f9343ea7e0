export * from './actions.ts';
export * from './health.ts';
export * from './processes.ts';
export * from './remote-grid.ts';
