import { setTimeout as sleep } from 'node:timers/promises';
import type { Outcome } from '@cellflow/history';
import type { AccountLimits, Bus, Stream, StreamInfo } from './bus/bus.ts';
import { isDenied, isLasting, ServerError } from './bus/server-error.ts';
import type { Subjects } from './wire/subjects.ts';

/** The stream of deliveries, or of removals, discards its oldest when it holds more than this. */
export const MAX_KEPT_DELIVERIES = 1_000_000;

/** JetStream's own limit. */
export const MAX_REPLICAS = 5;
/** The fewest replicas that outlast the loss of a server. */
const DEFAULT_CLUSTER_REPLICAS = 3;
/** How long a cluster that is starting may take to find room for the default replicas. */
const PLACEMENT_TIMEOUT_MS = 5000;
const CATCH_UP_TIMEOUT_MS = 60_000;
const POLL_INTERVAL_MS = 200;
/** Where streams need a limit on their size, they take shares of the account's free storage, or of this if less. */
const MAX_SHARED_BYTES = 4 * 2 ** 30;
const MIN_STREAM_BYTES = 16 * 1024;

interface GridStream {
  readonly stream: Stream;
  readonly name: string;
  readonly subjects: string;
  readonly share: number;
  readonly maxMessages?: number;
}

export interface StreamOptions {
  /** How many servers store each stream. By default a new stream has three on a cluster, and an existing one is left. */
  readonly replicas?: number;
  /** Receives each line of text for the user. */
  readonly notify?: (text: string) => void;
}

/** Sets up a grid's three streams, and a fourth once an item is removed, within the limits of the account. */
export class GridStreams {
  readonly #bus: Bus;
  readonly #journal: GridStream;
  readonly #parts: GridStream;
  readonly #deliveries: GridStream;
  readonly #removals: GridStream;
  readonly #wantedReplicas: number | undefined;
  readonly #notify: (text: string) => void;

  constructor(bus: Bus, subjects: Subjects, { replicas, notify = () => undefined }: StreamOptions = {}) {
    const named = (name: string): Pick<GridStream, 'name' | 'stream'> => ({ name, stream: bus.stream(name) });
    this.#bus = bus;
    this.#journal = { ...named(subjects.stream), subjects: subjects.journal('*'), share: 1 / 2 };
    this.#parts = { ...named(subjects.partStream), subjects: subjects.part('*'), share: 1 / 4 };
    const ofOutcome = (outcome: Outcome): GridStream => ({
      ...named(subjects.streamOf(outcome)),
      subjects: subjects[outcome],
      share: 1 / 8,
      maxMessages: MAX_KEPT_DELIVERIES,
    });
    this.#deliveries = ofOutcome('deliveries');
    this.#removals = ofOutcome('removals');
    this.#wantedReplicas = replicas;
    this.#notify = notify;
  }

  /** Creates the streams that are missing. */
  create(): Promise<void> {
    return this.#createMissing([this.#journal, this.#parts, this.#deliveries]);
  }

  /** Creates the stream for the first removal, or either stream again if someone has deleted it. */
  createFor(outcome: Outcome): Promise<void> {
    return this.#createMissing([outcome === 'deliveries' ? this.#deliveries : this.#removals]);
  }

  /** Gives the streams the replicas that were asked for, and tells the user what puts the journal at risk. */
  async review(): Promise<void> {
    const wanted = this.#wantedReplicas ?? 0;
    const journal = await this.#info(this.#journal);
    if (journal.dropsOldMessages) {
      this.#notify(
        `stream ${this.#journal.name} is set to delete old messages, which will destroy the run. Remove its limit on age, and let it discard new messages when it is full`,
      );
    }
    if (!journal.isOnCluster) {
      if (wanted > 1) this.#notify(`--replicas ${wanted} has no effect, because the server is not part of a cluster`);
    } else if (wanted === 0 && journal.replicas === 1) {
      this.#notify('the journal has one replica, so the run stops whenever that server does. --replicas 3 adds more');
    } else if (wanted > 0 && wanted < journal.replicas) {
      this.#notify(`the journal keeps its ${journal.replicas} replicas, because --replicas only adds more`);
    } else {
      if (wanted > journal.replicas)
        this.#notify(`raising the journal's replicas from ${journal.replicas} to ${wanted}`);
      if (await this.#removals.stream.info()) await this.#raiseReplicas(this.#removals, wanted);
      for (const each of [this.#parts, this.#deliveries, this.#journal]) await this.#raiseReplicas(each, wanted);
    }
  }

  async #info({ stream, name }: GridStream): Promise<StreamInfo> {
    const info = await stream.info();
    if (info) return info;
    throw new ServerError('unavailable', `The new stream ${name} is not ready.`, "See the server's log.");
  }

  /** Waits for the new replicas to catch up, because until then they are no protection. */
  async #raiseReplicas(gridStream: GridStream, replicas: number): Promise<void> {
    if ((await this.#info(gridStream)).replicas >= replicas) return;
    try {
      await gridStream.stream.setReplicas(replicas);
    } catch (error) {
      // The run is no worse off than it was, so it goes on.
      if (!isLasting(error)) throw error;
      this.#notify(`stream ${gridStream.name} keeps its replicas. ${error.message}`);
      return;
    }
    const deadline = performance.now() + CATCH_UP_TIMEOUT_MS;
    while (performance.now() < deadline) {
      if (((await gridStream.stream.info().catch(() => null))?.currentReplicas ?? 0) >= replicas) return;
      await sleep(POLL_INTERVAL_MS);
    }
    this.#notify(`the new replicas of stream ${gridStream.name} are still catching up`);
  }

  async #createMissing(streams: readonly GridStream[]): Promise<void> {
    const journal = await this.#journal.stream.info();
    const infos = await Promise.all(streams.map(({ stream }) => stream.info()));
    const missing = streams.filter((_, index) => !infos[index]);
    if (missing.length === 0) return;

    const chosen = journal?.replicas ?? this.#wantedReplicas ?? (this.#bus.isClustered ? undefined : 1);
    let replicas = chosen ?? DEFAULT_CLUSTER_REPLICAS;
    const limits = await this.#bus.accountLimits(replicas);
    // Another process may be creating the same streams, and the account's count then includes them.
    if (limits && limits.freeStreams < missing.length && !journal && !(await this.#journal.stream.info())) {
      throw new ServerError(
        'limit',
        `A grid needs three streams, and the account's limit on streams leaves room for ${Math.max(0, limits.freeStreams)} more.`,
        'Raise its `max_streams`, or delete other streams.',
      );
    }
    for (const gridStream of missing) {
      if (gridStream === this.#journal && chosen === undefined) replicas = await this.#createReplicated(limits);
      else await this.#create(gridStream, replicas, limits);
    }
  }

  /** Creates the journal with the default replicas, or with one if the cluster refuses them. Returns how many. */
  async #createReplicated(limits: AccountLimits | null): Promise<number> {
    const deadline = performance.now() + PLACEMENT_TIMEOUT_MS;
    for (;;) {
      try {
        await this.#create(this.#journal, DEFAULT_CLUSTER_REPLICAS, limits);
        return DEFAULT_CLUSTER_REPLICAS;
      } catch (error) {
        if (!isLasting(error) || isDenied(error)) throw error;
        if (performance.now() >= deadline) {
          await this.#create(this.#journal, 1, limits);
          this.#notify(`the cluster has no room for ${DEFAULT_CLUSTER_REPLICAS} replicas. ${error.reason}`);
          return 1;
        }
      }
      await sleep(POLL_INTERVAL_MS);
    }
  }

  async #create(gridStream: GridStream, replicas: number, limits: AccountLimits | null): Promise<void> {
    const { stream, name, subjects, share, maxMessages } = gridStream;
    if (!limits?.requiresMaxBytes) return stream.create(subjects, { replicas, maxMessages });
    const shared = Math.min(MAX_SHARED_BYTES, limits.freeBytes / replicas);
    let maxBytes = Math.floor(Math.max(MIN_STREAM_BYTES, Math.min(limits.maxStreamBytes, share * shared)));
    // The server's own limit on storage is not advertised, so the size is halved until it fits.
    for (; ; maxBytes = Math.floor(maxBytes / 2)) {
      try {
        await stream.create(subjects, { replicas, maxMessages, maxBytes });
        break;
      } catch (error) {
        if (!isLasting(error) || isDenied(error) || maxBytes < 2 * MIN_STREAM_BYTES) throw error;
      }
    }
    this.#notify(`the account requires a size for each stream; ${name} may take ${(maxBytes / 1e6).toPrecision(3)} MB`);
  }
}
