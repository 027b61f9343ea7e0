export * from './checker.ts';
export type * from './frame.ts';
