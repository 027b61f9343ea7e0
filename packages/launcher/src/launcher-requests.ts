import {
  type Bus,
  fromMsgpack,
  type LauncherRequest,
  launcherRequestSchema,
  Subjects,
  toMsgpack,
  untilUnusable,
} from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { CellProcesses } from './cell-processes.ts';

/**
 * Serves `kill` and `revive` for clients, and `prepare` for the coordinator, which also counts malformed requests.
 * Rejects if the bus becomes unusable.
 */
export function serveLauncherRequests(
  bus: Bus,
  grid: string,
  cells: CellProcesses,
  { floor }: Scenario,
  warn: (text: string) => void,
): Promise<never> {
  const serve = async (request: LauncherRequest): Promise<boolean> => {
    if (request.command === 'prepare') return cells.prepare(request.round).then(() => true);
    return request.cell < floor.cells.length && cells[request.command](request.cell);
  };
  const subjects = new Subjects(grid);
  bus.subscribe(subjects.launcherControl, (data, reply) => {
    const request = fromMsgpack(launcherRequestSchema, data);
    if (request) void serve(request).then((changed) => reply(toMsgpack({ changed })));
    else bus.publish(subjects.coordinatorControl, toMsgpack({ command: 'dropped' }));
  });
  return untilUnusable(bus, warn, (subject) => subject === subjects.launcherControl || subject.startsWith('_INBOX.'));
}
