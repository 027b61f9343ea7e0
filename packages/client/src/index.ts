export * from './health.ts';
export * from './remote-grid.ts';
