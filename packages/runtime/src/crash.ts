import type { Bus } from './bus/bus.ts';
import type { Log } from './log.ts';

/** Kills this process once its answer to the request has left. That crashes a container without access to Docker. */
export function crashAsAsked(name: string, bus: Bus, log: Log): void {
  log.warn(`${name} is crashing, as asked`);
  void bus.flush().then(() => process.kill(process.pid, 'SIGKILL'));
}
