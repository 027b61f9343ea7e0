export * from './observer.ts';
export { Companion } from './supervisor.ts';
