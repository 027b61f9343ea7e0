export { RECORDED } from './authors-results.ts';
export { EXPERIMENTS } from './experiments.ts';
export * from './load.ts';
export * from './output.ts';
export * from './results.ts';
export * from './sweep.ts';
export * from './worker-pool.ts';
