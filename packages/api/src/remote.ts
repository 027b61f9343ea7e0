/** A running grid as any process can see it, through the bus. */
import { namedStatus, type RemoteGrid } from '@cellflow/client';
import { frameOf } from '@cellflow/history';
import { type Connection, type Journal, JournalTailer, retry } from '@cellflow/runtime';
import { findCell } from '@cellflow/scenario';
import { ALL_ROUNDS, type Filter, traceOf } from '@cellflow/trace';
import { guarded, guardedStream, wholeNumber, wrap } from './boundary.ts';
import { GridError, ItemRefusedError } from './errors.ts';
import type { FollowOptions, Frame, Grid, Message } from './types.ts';

const TIMEOUT_MS = 30_000;
const EVERYTHING: Filter = { rounds: ALL_ROUNDS, nodes: [], kinds: [], entities: [] };

async function* framesOf(journal: Journal, stop: AbortSignal): AsyncGenerator<Frame> {
  const { gridState } = await retry(() => journal.recover(), { forMs: TIMEOUT_MS });
  for await (const record of new JournalTailer(journal, gridState.round).until(stop)) {
    gridState.apply(record);
    yield frameOf(gridState, record);
  }
}

async function* messagesOf(connection: Connection, stop: AbortSignal): AsyncGenerator<Message> {
  const request = {
    format: 'jsonl',
    filter: () => EVERYTHING,
    choseRounds: false,
    follow: true,
    stop,
    say: () => undefined,
  } as const;
  for await (const lines of traceOf(connection, request)) {
    for (const line of lines.split('\n')) if (line !== '') yield JSON.parse(line) as Message;
  }
}

/** `ended` stops every iteration. */
export function gridOn(remote: RemoteGrid, connection: Connection, journal: Journal, ended: AbortSignal): Grid {
  const { scenario } = journal;
  const idOf = (name: string): number => guarded(() => findCell(scenario, name));
  const stopOf = ({ signal }: FollowOptions = {}): AbortSignal => AbortSignal.any(signal ? [ended, signal] : [ended]);
  return {
    scenario: wrap(scenario),
    async status() {
      const status = await remote.askCoordinator({ command: 'status' });
      if (!status) throw new GridError('No coordinator answers.');
      return namedStatus(status, scenario);
    },
    kill: async (cell) => (await remote.askLauncher('kill', idOf(cell))) ?? remote.crash(idOf(cell)),
    async revive(cell) {
      const changed = await remote.askLauncher('revive', idOf(cell));
      if (changed === null)
        throw new GridError("No launcher answers, so start the cell's process or container yourself.");
      return changed;
    },
    async feed(item, { timeoutMs = TIMEOUT_MS } = {}) {
      const receipt = await remote.submit(item, wholeNumber('timeoutMs', timeoutMs, 0));
      if (!receipt)
        throw new GridError(
          'No coordinator answered. The item may or may not be in the journal: feed it again with the same id.',
        );
      if (!receipt.ok) throw new ItemRefusedError(receipt.error, receipt.message);
      return { duplicate: receipt.duplicate };
    },
    deliveries: (options = {}) => remote.deliveries(wholeNumber('after', options.after ?? 0, 0), stopOf(options)),
    frames: (options) => guardedStream(framesOf(journal, stopOf(options))),
    messages: (options) => guardedStream(messagesOf(connection, stopOf(options))),
  };
}
