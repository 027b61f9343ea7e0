export * from './observer.ts';
export { ObserverSupervisor } from './supervisor.ts';
