export * from './capacity.ts';
export * from './compose-file.ts';
export * from './history-recorder.ts';
export { installedPath } from './installation.ts';
export { readConnection } from './live-files.ts';
export * from './live-folder.ts';
export * from './live-grid.ts';
export * from './sharding.ts';
