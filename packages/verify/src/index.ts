export { toYaml } from './case.ts';
export * from './record-failure.ts';
export * from './verify.ts';
