export { DeadlockDetector } from './deadlock.ts';
export * from './undelivered.ts';
