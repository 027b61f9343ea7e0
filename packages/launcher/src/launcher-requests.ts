import {
  type Bus,
  fromMsgpack,
  type LauncherAnswer,
  type LauncherRequest,
  launcherRequestSchema,
  Subjects,
  toMsgpack,
  untilUnusable,
} from '@cellflow/runtime';
import type { Scenario } from '@cellflow/scenario';
import type { CellProcesses } from './cell-processes.ts';
import type { CoordinatorProcess } from './coordinator-process.ts';
import type { PrivateServer } from './private-server.ts';

/** The processes that the launcher has started. */
export interface Launched {
  readonly cells: CellProcesses;
  readonly coordinator: () => CoordinatorProcess | null;
  /** Null if the grid runs on the user's own server. */
  readonly server: PrivateServer | null;
}

async function serve(
  { cells, coordinator, server }: Launched,
  cellCount: number,
  request: LauncherRequest,
): Promise<LauncherAnswer> {
  switch (request.command) {
    case 'prepare':
      await cells.prepare(request.round);
      return { changed: true };
    case 'kill':
    case 'revive':
      return { changed: request.cell < cellCount && (await cells[request.command](request.cell)) };
    case 'reviveAll':
      return { changed: await cells.reviveAll() };
    case 'killService':
    case 'reviveService':
      if (request.service === 'nats' && !server) return { changed: false, foreign: true };
      // A service that dies is restarted at once, so there is never one to revive.
      if (request.command === 'reviveService') return { changed: false };
      if (request.service === 'coordinator') await coordinator()?.kill();
      return { changed: true };
  }
}

/**
 * Serves `kill` and `revive` for clients, and `prepare` for the coordinator, which also counts malformed requests.
 * Rejects if the bus becomes unusable.
 */
export function serveLauncherRequests(
  bus: Bus,
  grid: string,
  launched: Launched,
  { floor }: Scenario,
  warn: (text: string) => void,
): Promise<never> {
  const subjects = new Subjects(grid);
  bus.subscribe(subjects.launcherControl, (data, reply) => {
    const request = fromMsgpack(launcherRequestSchema, data);
    if (!request) return bus.publish(subjects.coordinatorControl, toMsgpack({ command: 'dropped' }));
    void serve(launched, floor.cells.length, request).then(async (answer) => {
      reply(toMsgpack(answer));
      if (request.command !== 'killService' || request.service !== 'nats') return;
      // The server carries the answer, so it is killed last.
      await bus.flush();
      launched.server?.kill();
    });
  });
  return untilUnusable(bus, warn, (subject) => subject === subjects.launcherControl || subject.startsWith('_INBOX.'));
}
