export { explainBlockedSources } from './blocked-sources.ts';
export { diagnoseTraffic } from './diagnose-traffic.ts';
export { jamAt } from './jams.ts';
export * from './problem.ts';
export * from './service-problems.ts';
export * from './traffic-watcher.ts';
export { explainUndelivered } from './undelivered.ts';
export { cellNames } from './wording.ts';
