export * from './evaluate.ts';
export * from './load.ts';
export { packPolicy } from './packed.ts';
