export * from './exhaustive/explore.ts';
export * from './live/campaign.ts';
export { DockerCluster } from './live/docker-cluster.ts';
export { DEFAULT_FAULT_KINDS, FAULT_KINDS, type FaultKind } from './live/faults.ts';
export { ProcessCluster } from './live/process-cluster.ts';
export * from './seeded/seeded-run.ts';
