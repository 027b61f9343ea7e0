export { Standoffs } from './deadlock.ts';
export * from './undelivered.ts';
