export { explainBlockedSources } from './blocked-sources.ts';
export { DeadlockDetector } from './deadlock.ts';
export { explainUndelivered } from './undelivered.ts';
