export * from './entries.ts';
export * from './filter.ts';
export { readEntries } from './reader.ts';
export * from './recorder.ts';
export * from './recording.ts';
export { Tap } from './tap.ts';
export * from './trace.ts';
export * from './message-formatter.ts';
