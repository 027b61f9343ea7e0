export * from './entries.ts';
export { readEntries } from './entry-decoder.ts';
export * from './filter.ts';
export * from './message-formatter.ts';
export * from './recorder.ts';
export * from './recording-reader.ts';
export { Tap } from './tap.ts';
export * from './trace.ts';
