export type { Command, CommandResult, Status } from './api.ts';
export { messagesIn } from './replay/recorded-messages.ts';
export { Replay } from './replay/replay.ts';
export { describeDivergence, Timeline } from './replay/timeline.ts';
export * from './replay/yielder.ts';
export type { RunView } from './server/routes.ts';
export * from './server/server.ts';
export { type ExportedRun, exportRun, MAX_EXPORT_MEGABYTES } from './standalone/export-run.ts';
export { playgroundPage } from './standalone/playground-page.ts';
