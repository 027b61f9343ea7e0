export { EXPERIMENTS } from './experiments.ts';
export * from './load.ts';
export * from './output.ts';
export { RECORDED } from './recorded.ts';
export * from './results.ts';
export * from './run.ts';
export * from './sweep.ts';
