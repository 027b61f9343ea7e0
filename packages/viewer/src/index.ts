export type { Order, OrderResult, Status } from './api.ts';
export * from './replay/replay.ts';
export * from './replay/yielder.ts';
export type { Subject } from './server/routes.ts';
export * from './server/server.ts';
