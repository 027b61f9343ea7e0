/** Implements `Stream` on JetStream. */
import {
  DiscardPolicy,
  type JetStreamUsageAccountLimits,
  type MsgRequest,
  type NatsConnection,
  RetentionPolicy,
  StorageType,
} from 'nats';
import type { AccountLimits, Stream, StreamInfo, StreamMessage } from './bus.ts';
import { apiErrorCode, NO_MESSAGE_FOUND, STREAM_NOT_FOUND, streamError, WRONG_LAST_SEQUENCE } from './nats-errors.ts';

const TIMEOUT_MS = 2000;
const MANAGER_OPTIONS = { timeout: TIMEOUT_MS, checkAPI: false };
/** Servers before this version may store a message before they check the account's limit, and then delete it. */
const FIRST_VERSION_WITHOUT_GAPS = '2.11';

/** JetStream writes "no limit" as -1 or 0. */
const limitOf = (value: number | undefined): number => (value !== undefined && value > 0 ? value : Infinity);

/** The client's types lack `reserved_storage`, which servers report since 2.10. */
type Usage = JetStreamUsageAccountLimits & { readonly reserved_storage?: number };

/** Resolves to null if the server does not tell this user its limits. */
export async function readAccountLimits(connection: NatsConnection, replicas: number): Promise<AccountLimits | null> {
  const manager = await connection.jetstreamManager(MANAGER_OPTIONS);
  const account = await manager.getAccountInfo().catch(() => null);
  if (!account) return null;
  const tiers: Readonly<Partial<Record<string, Usage>>> = { ...account.tiers };
  const { limits, streams, storage, reserved_storage: reserved = 0 }: Usage = tiers[`R${replicas}`] ?? account;
  return {
    freeStreams: limitOf(limits.max_streams) - streams,
    freeBytes: limitOf(limits.max_storage) - Math.max(storage, reserved),
    maxStreamBytes: limitOf(limits.storage_max_stream_bytes),
    requiresMaxBytes: Boolean(limits.max_bytes_required),
  };
}

export function openStream(connection: NatsConnection, name: string): Stream {
  const client = connection.jetstream({ timeout: TIMEOUT_MS });
  const streams = connection.jetstreamManager(MANAGER_OPTIONS).then((manager) => manager.streams);

  const fail = (error: unknown): never => {
    const { jetstream, cluster } = connection.info ?? { jetstream: true };
    throw streamError(error, { stream: name, mayHaveJetStream: Boolean(jetstream ?? cluster) });
  };
  /** Handles a rejection: the error with this code becomes `outcome`. */
  const on =
    <Outcome>(code: number, outcome: Outcome) =>
    (error: unknown): Outcome =>
      apiErrorCode(error) === code ? outcome : fail(error);

  const get = async (query: MsgRequest): Promise<StreamMessage | null> =>
    (await streams)
      .getMessage(name, query)
      .then(({ seq, data }) => ({ sequence: seq, data }), on(NO_MESSAGE_FOUND, null));

  // Servers support `next_by_subj` since 2.9, but the client's types do not include it.
  const readNext = (subject: string, seq: number): Promise<StreamMessage | null> =>
    get({ seq, next_by_subj: subject } as MsgRequest);

  /** NATS 2.9 finds no last message on a subject once the last has been deleted. This finds it by binary search. */
  async function searchLast(subject: string): Promise<StreamMessage | null> {
    let last = await readNext(subject, 1);
    let end = last ? ((await info())?.lastSequence ?? 0) : 0;
    while (last && last.sequence < end) {
      const middle = Math.ceil((last.sequence + end) / 2);
      const found = await readNext(subject, middle);
      if (found) last = found;
      else end = middle - 1;
    }
    return last;
  }

  async function info(): Promise<StreamInfo | null> {
    const found = await (await streams).info(name).catch(on(STREAM_NOT_FOUND, null));
    if (!found) return null;
    const { config, state, cluster } = found;
    const isCapped = [config.max_bytes, config.max_msgs].some((value) => value > 0);
    const isOldServer =
      (connection.info?.version ?? '').localeCompare(FIRST_VERSION_WITHOUT_GAPS, 'en', { numeric: true }) < 0;
    return {
      firstSequence: state.first_seq,
      lastSequence: state.last_seq,
      replicas: cluster?.name ? config.num_replicas : 1,
      currentReplicas: 1 + (cluster?.replicas?.filter(({ current }) => current).length ?? 0),
      isOnCluster: Boolean(cluster?.name),
      refusalsLeaveGaps: isOldServer,
      dropsOldMessages:
        config.retention !== RetentionPolicy.Limits ||
        config.max_age > 0 ||
        config.max_msgs_per_subject > 0 ||
        (isCapped && config.discard === DiscardPolicy.Old),
    };
  }

  return {
    info,
    async create(subjects, { replicas, maxMessages, maxBytes = -1 }) {
      // A limit must never make room by deleting, except in a stream that is meant to keep only its latest messages.
      const discard = maxMessages === undefined && maxBytes > 0 ? DiscardPolicy.New : DiscardPolicy.Old;
      const limits = { max_msgs: maxMessages ?? -1, max_bytes: maxBytes, discard };
      const config = { name, subjects: [subjects], storage: StorageType.File, num_replicas: replicas, ...limits };
      await (await streams).add(config).catch(fail);
    },
    async setReplicas(replicas) {
      await (await streams).update(name, { num_replicas: replicas }).catch(fail);
    },
    append: (subject, data, after) =>
      client
        .publish(subject, data, { expect: { lastSequence: after } })
        .then(() => 'appended' as const, on(WRONG_LAST_SEQUENCE, 'conflict' as const)),
    add: (subject, data) => client.publish(subject, data).then(({ seq }) => seq, fail),
    async purge(filter, seq) {
      await (await streams).purge(name, { filter, seq }).catch(fail);
    },
    readNext,
    read: (seq) => get({ seq }),
    readLast: async (subject) => (await get({ last_by_subj: subject })) ?? searchLast(subject),
  };
}
