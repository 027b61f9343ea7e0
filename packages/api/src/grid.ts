import { on, once } from 'node:events';
import { rmSync } from 'node:fs';
import { RemoteGrid } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { canResume, createLiveFolder, LiveGrid, readConnection } from '@cellflow/launcher';
import {
  type Connection,
  DEFAULT_GRID,
  DEFAULT_TIMING,
  GRID_NAME,
  MAX_REPLICAS,
  MIN_SUSPECT_AFTER_MS,
  parseAddress,
  suspicionTiming,
} from '@cellflow/runtime';
import { rethrowAsPublic, stopConditionOf, unwrapScenario, wholeNumber, withPublicErrors } from './boundary.ts';
import { InputError } from './errors.ts';
import { wrapRemoteGrid } from './remote-grid.ts';
import type {
  ConnectedGrid,
  FollowOptions,
  Frame,
  GridOptions,
  Scenario,
  ServerOptions,
  StartedGrid,
} from './types.ts';

function gridName(name = DEFAULT_GRID): string {
  if (GRID_NAME.test(name)) return name;
  throw new InputError('grid must be up to 64 letters, digits, dashes and underscores.');
}

async function connect(connection: Connection): Promise<ConnectedGrid> {
  const remote = await RemoteGrid.connect(connection);
  const ended = new AbortController();
  const close = (): Promise<void> => {
    ended.abort();
    return remote.close();
  };
  try {
    return { ...wrapRemoteGrid(remote, connection, await remote.journal(), ended.signal), close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Connects to a running grid, given either the run folder of its `cellflow up` or its NATS server. */
export async function connectGrid(where: string | ServerOptions): Promise<ConnectedGrid> {
  const connection =
    typeof where === 'string'
      ? await readConnection(withPublicErrors(() => RunFolder.open(where)).path)
      : { address: withPublicErrors(() => parseAddress(where.nats, process.env)), grid: gridName(where.grid) };
  if (!connection) throw new InputError('No grid is running on that folder.');
  return connect(connection).catch(rethrowAsPublic);
}

/** Opens `out` if it holds a run that can be resumed. Otherwise creates a run folder. */
function folderFor(scenario: Scenario, out: string | undefined, cellsPerProcess: number): RunFolder {
  const wanted = unwrapScenario(scenario);
  if (out === undefined || !RunFolder.exists(out)) return createLiveFolder(wanted, out, cellsPerProcess);
  if (canResume(RunFolder.open(out), wanted)) return RunFolder.open(out, wanted.loadedPolicy);
  throw new InputError(
    `${out} holds a simulated run, or one of another scenario or policy file. Choose another folder.`,
  );
}

/**
 * Yields frames as the launcher records them. Tailing the journal could miss the last rounds, because the private
 * server stops together with the grid.
 */
function recordedFrames(live: LiveGrid, { signal }: FollowOptions = {}): AsyncIterable<Frame> {
  const records = on(live, 'record', { signal, close: ['closing'] }) as AsyncIterable<[unknown, Frame]>;
  return (async function* () {
    try {
      for await (const [, frame] of records) yield frame;
    } catch (error) {
      if (!signal?.aborted) throw error;
    }
  })();
}

/**
 * Starts a grid as child processes: the cells, a coordinator and, unless `options.nats` is given, a private NATS
 * server. Resolves once the first round has been committed.
 */
export async function startGrid(scenario: Scenario, options: GridOptions = {}): Promise<StartedGrid> {
  const { out, nats, suspectAfterMs, replicas } = options;
  const settings = {
    stopCondition: stopConditionOf(options),
    timing: {
      periodMs: wholeNumber('periodMs', options.periodMs ?? DEFAULT_TIMING.periodMs, 0),
      ...suspicionTiming(
        suspectAfterMs === undefined ? undefined : wholeNumber('suspectAfterMs', suspectAfterMs, MIN_SUSPECT_AFTER_MS),
      ),
    },
    replicas: replicas === undefined ? undefined : wholeNumber('replicas', replicas, 1, MAX_REPLICAS),
    cellsPerProcess: wholeNumber('cellsPerProcess', options.cellsPerProcess ?? 1, 1),
    grid: gridName(options.grid),
    address: nats === undefined ? undefined : withPublicErrors(() => parseAddress(nats, process.env)),
  };
  const folder = withPublicErrors(() => folderFor(scenario, out, settings.cellsPerProcess));
  const live = new LiveGrid(folder, settings).setMaxListeners(0);

  let closed = false;
  const connected = new Promise<ConnectedGrid>((resolve) => {
    live.on('connected', (connection, waitUntil) => {
      waitUntil(
        connect(connection).then((grid) => {
          live.on('closing', (waitForClose) => {
            closed = true;
            waitForClose(grid.close());
          });
          resolve(grid);
        }),
      );
    });
  });
  const finished = live
    .run()
    .finally(() => {
      if (out === undefined) rmSync(folder.path, { recursive: true, force: true });
    })
    .then(() => live.runChecker.summary(), rethrowAsPublic);
  await Promise.race([once(live, 'record'), finished]);

  return {
    ...(await connected),
    scenario,
    folder: folder.path,
    finished,
    frames: (follow) => (closed || follow?.signal?.aborted ? (async function* () {})() : recordedFrames(live, follow)),
    pids: () => Object.fromEntries(Object.entries(live.pids()).flatMap(([name, pid]) => (pid ? [[name, pid]] : []))),
    stop() {
      live.stop();
      return finished;
    },
  };
}
