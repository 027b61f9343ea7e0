/** Implements the public `Grid` interface over NATS, so that it works from any process. */
import { namedStatus, type RemoteGrid } from '@cellflow/client';
import { frameOf } from '@cellflow/history';
import { type Connection, type Journal, JournalTailer, retry } from '@cellflow/runtime';
import { findCell } from '@cellflow/scenario';
import { ALL_ROUNDS, type Filter, traceOf } from '@cellflow/trace';
import { streamWithPublicErrors, wholeNumber, withPublicErrors, wrapScenario } from './boundary.ts';
import { GridError, ItemRefusedError } from './errors.ts';
import type { FollowOptions, Frame, Grid, Message } from './types.ts';

const TIMEOUT_MS = 30_000;
const ALL_MESSAGES: Filter = { rounds: ALL_ROUNDS, nodes: [], kinds: [], entities: [] };

async function* framesOf(journal: Journal, stop: AbortSignal): AsyncGenerator<Frame> {
  const { gridState } = await retry(() => journal.recover(), { timeoutMs: TIMEOUT_MS });
  for await (const record of new JournalTailer(journal, gridState.round).follow(stop)) {
    gridState.apply(record);
    yield frameOf(gridState, record);
  }
}

async function* messagesOf(connection: Connection, stop: AbortSignal): AsyncGenerator<Message> {
  const request = {
    format: 'jsonl',
    filter: () => ALL_MESSAGES,
    hasExplicitRounds: false,
    follow: true,
    stop,
    notify: () => undefined,
  } as const;
  for await (const lines of traceOf(connection, request)) {
    for (const line of lines.split('\n')) if (line !== '') yield JSON.parse(line) as Message;
  }
}

/** Aborting `ended` ends every iteration that the returned grid has started. */
export function wrapRemoteGrid(remote: RemoteGrid, connection: Connection, journal: Journal, ended: AbortSignal): Grid {
  const { scenario } = journal;
  const idOf = (name: string): number => withPublicErrors(() => findCell(scenario, name));
  const stopSignal = ({ signal }: FollowOptions = {}): AbortSignal =>
    AbortSignal.any(signal ? [ended, signal] : [ended]);
  return {
    scenario: wrapScenario(scenario),
    async status() {
      const status = await remote.askCoordinator({ command: 'status' });
      if (!status) throw new GridError('No coordinator answers.');
      return namedStatus(status, scenario);
    },
    // If no launcher answers, as under Compose, ask the cell's process to kill itself.
    kill: async (cell) => (await remote.askLauncher('kill', idOf(cell))) ?? remote.crash(idOf(cell)),
    async revive(cell) {
      const changed = await remote.askLauncher('revive', idOf(cell));
      if (changed === null)
        throw new GridError("No launcher answers, so start the cell's process or container yourself.");
      return changed;
    },
    async feed(item, { timeoutMs = TIMEOUT_MS } = {}) {
      const result = await remote.submit(item, wholeNumber('timeoutMs', timeoutMs, 0));
      if (!result)
        throw new GridError(
          'No coordinator answered. The item may or may not be in the journal: feed it again with the same id.',
        );
      if (!result.ok) throw new ItemRefusedError(result.error, result.message);
      const { duplicate, differs } = result;
      return { duplicate, ...(differs && { differs }) };
    },
    deliveries: (options = {}) => remote.deliveries(wholeNumber('after', options.after ?? 0, 0), stopSignal(options)),
    frames: (options) => streamWithPublicErrors(framesOf(journal, stopSignal(options))),
    messages: (options) => streamWithPublicErrors(messagesOf(connection, stopSignal(options))),
  };
}
