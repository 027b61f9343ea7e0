import * as z from 'zod';
import type { Bus } from './bus/bus.ts';
import type { Log } from './log.ts';

/** Asks a cell's or the coordinator's process to kill itself. */
export const crashRequestSchema = z.object({ command: z.literal('crash') });

/** Kills this process once its answer to the request has left. That crashes a container without access to Docker. */
export function crashAsAsked(name: string, bus: Bus, log: Log): void {
  log.warn(`${name} is crashing, as asked`);
  void bus.flush().then(() => process.kill(process.pid, 'SIGKILL'));
}
