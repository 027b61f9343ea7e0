/** Implements the public `Grid` interface over NATS, so that it works from any process. */
import {
  carryOut,
  findCellOrService,
  killProcess,
  namedStatus,
  parseAction,
  type RemoteGrid,
  reviveProcess,
  type Target,
  UNCONFIRMED_ITEM,
} from '@cellflow/client';
import { frameOf, type Outcome } from '@cellflow/history';
import { type Connection, type Journal, JournalTailer, retry } from '@cellflow/runtime';
import { ALL_ROUNDS, type Filter, traceOf } from '@cellflow/trace';
import { rethrowAsPublic, streamWithPublicErrors, wholeNumber, withPublicErrors, wrapScenario } from './boundary.ts';
import { GridError, ItemRefusedError } from './errors.ts';
import type { Delivery, FollowOptions, Frame, Grid, Message } from './types.ts';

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
  const targetOf = (name: string): Target => withPublicErrors(() => findCellOrService(scenario, name));
  const revive = async (target: Target | 'all'): Promise<boolean> => {
    const outcome = await reviveProcess(remote, target).catch(rethrowAsPublic);
    if (outcome === 'manual')
      throw new GridError("No launcher answers, so start the cell's process or container yourself.");
    return outcome === 'done';
  };
  const stopSignal = ({ signal }: FollowOptions = {}): AbortSignal =>
    AbortSignal.any(signal ? [ended, signal] : [ended]);
  const follow = (
    outcome: Outcome,
    options: FollowOptions & { readonly after?: number } = {},
  ): AsyncIterable<Delivery> =>
    streamWithPublicErrors(remote.follow(outcome, wholeNumber('after', options.after ?? 0, 0), stopSignal(options)));
  return {
    scenario: wrapScenario(scenario),
    async status() {
      const status = await remote.askCoordinator({ command: 'status' }).catch(rethrowAsPublic);
      if (!status) throw new GridError('No coordinator answers.');
      return namedStatus(status, scenario);
    },
    async kill(name) {
      const { outcome } = await killProcess(remote, targetOf(name)).catch(rethrowAsPublic);
      if (outcome === 'manual') throw new GridError('cellflow did not start this NATS server, so kill it yourself.');
      return outcome === 'done';
    },
    revive: async (name) => revive(targetOf(name)),
    reviveAll: () => revive('all'),
    async control(action, ...words) {
      const given = (words as unknown[]).filter((word) => word !== undefined).map(String);
      const request = withPublicErrors(() => parseAction(scenario, action, given));
      return carryOut(remote, request).catch(rethrowAsPublic);
    },
    async feed(item, { timeoutMs = TIMEOUT_MS } = {}) {
      const result = await remote.submit(item, wholeNumber('timeoutMs', timeoutMs, 0)).catch(rethrowAsPublic);
      if (!result) throw new GridError(UNCONFIRMED_ITEM);
      if (!result.ok) throw new ItemRefusedError(result.error, result.message);
      const { duplicate, differs } = result;
      return { duplicate, ...(differs && { differs }) };
    },
    deliveries: (options) => follow('deliveries', options),
    removals: (options) => follow('removals', options),
    frames: (options) => streamWithPublicErrors(framesOf(journal, stopSignal(options))),
    messages: (options) => streamWithPublicErrors(messagesOf(connection, stopSignal(options))),
  };
}
