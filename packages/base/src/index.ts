export * from './append-at.ts';
export * from './assert.ts';
export * from './at.ts';
export * from './list.ts';
export * from './uint.ts';
