export type { Command, CommandResult, Status } from './api.ts';
export * from './replay/replay.ts';
export * from './replay/yielder.ts';
export type { RunView } from './server/routes.ts';
export * from './server/server.ts';
