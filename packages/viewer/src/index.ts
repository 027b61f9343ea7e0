export { Companion } from './observer/companion.ts';
export * from './observer/observer.ts';
export { DEFAULT_HOST, type ServerSettings, USUAL_PORT } from './server/server.ts';
