import { setTimeout as sleep } from 'node:timers/promises';
import type { CellId } from '@cellflow/geometry';
import type { Delivery } from '@cellflow/history';
import {
  type Bus,
  type Connection,
  connectOrExplain,
  type CoordinatorRequest,
  DeliveryStream,
  fromJson,
  fromMsgpack,
  isDenied,
  Journal,
  launcherAnswerSchema,
  type RequestOutcome,
  retry,
  type Status,
  statusSchema,
  Subjects,
  type SubmitRequest,
  type SubmitResult,
  submitResultSchema,
  toJson,
  toMsgpack,
} from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import * as z from 'zod';

const SUBMIT_RETRY_DELAY_MS = 200;
/** Longer fields of a submit request are truncated to this length. */
const MAX_FIELD_LENGTH = 20_000;
const COORDINATOR_TIMEOUT_MS = 2000;
/** A round can take this long to commit while a cell is frozen. */
const COMMIT_TIMEOUT_MS = 10_000;
/** Starting a process on a busy machine takes a while. */
const LAUNCHER_TIMEOUT_MS = 30_000;

/** A client for a running grid. It uses only the bus, so it works from any process. */
export class RemoteGrid {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly #grid: string;
  readonly #closing = new AbortController();
  /** The subjects for requests that only read, without those that have been denied. */
  #querySubjects: readonly string[];

  constructor(bus: Bus, grid: string) {
    this.bus = bus;
    this.subjects = new Subjects(grid);
    this.#grid = grid;
    this.#querySubjects = [this.subjects.coordinatorStatus, this.subjects.coordinatorControl];
  }

  static async connect({ address, grid }: Connection): Promise<RemoteGrid> {
    return new RemoteGrid(await connectOrExplain(address, { name: 'cellflow', wait: false }), grid);
  }

  async journal(warn?: (text: string) => void): Promise<Journal> {
    const journal = await Journal.find(this.bus, this.#grid, warn);
    if (journal) return journal;
    throw new InputError(`This server has no grid named "${this.#grid}". Start one, or name another with --grid.`);
  }

  /** Like `journal`, but waits for a grid that is still starting. */
  awaitJournal(timeoutMs: number): Promise<Journal> {
    const find = async (): Promise<Journal> => {
      const journal = await Journal.find(this.bus, this.#grid);
      if (!journal) throw new Error(`No coordinator began a journal for grid "${this.#grid}".`);
      return journal;
    };
    return retry(find, { timeoutMs });
  }

  /**
   * Sends a request to the coordinator, and returns its status after handling it. A drain or a scramble is then in the
   * journal. Returns null if no coordinator replies.
   */
  async askCoordinator(request: CoordinatorRequest): Promise<Status | null> {
    const reply =
      request.command === 'status'
        ? await this.#query(request)
        : await this.bus.request(this.subjects.coordinatorControl, toMsgpack(request), COMMIT_TIMEOUT_MS);
    return typeof reply === 'string' ? null : fromMsgpack(statusSchema, reply);
  }

  /** The coordinator's metrics in the Prometheus text format, or null if no coordinator replies. */
  async metrics(): Promise<string | null> {
    const reply = await this.#query({ command: 'metrics' });
    return typeof reply === 'string' ? null : fromMsgpack(z.string(), reply);
  }

  /**
   * Sends a request that only reads. A coordinator of version 0.1 answers only on the control subject, and a user may
   * be allowed just one of the two.
   */
  async #query(request: CoordinatorRequest): Promise<RequestOutcome> {
    for (const subject of this.#querySubjects) {
      try {
        const reply = await this.bus.request(subject, toMsgpack(request), COORDINATOR_TIMEOUT_MS);
        if (reply !== 'absent') return reply;
      } catch (error) {
        const others = this.#querySubjects.filter((other) => other !== subject);
        if (!isDenied(error) || others.length === 0) throw error;
        this.#querySubjects = others;
      }
    }
    return 'absent';
  }

  /** Submits an external item, and retries until a coordinator replies. Returns null after the timeout or `close`. */
  async submit(item: SubmitRequest, timeoutMs: number): Promise<SubmitResult | null> {
    const deadline = performance.now() + timeoutMs;
    // The server takes no oversized message, so truncate long fields. A truncated field is
    // still far too long to be valid, so the coordinator refuses the item.
    const truncated = Object.entries(item).map(([key, text]) => [
      key,
      typeof text === 'string' ? text.slice(0, MAX_FIELD_LENGTH) : text,
    ]);
    const request = toJson(Object.fromEntries(truncated));
    if (request.length > this.bus.maxPayloadBytes) {
      const message = `The item takes ${request.length} bytes or more, and the NATS server takes ${this.bus.maxPayloadBytes}. Keep large data elsewhere, under the id.`;
      return { ok: false, error: 'too-large', message };
    }
    do {
      const reply = await this.bus.request(this.subjects.items, request, COORDINATOR_TIMEOUT_MS);
      if (typeof reply !== 'string') return submitResultSchema.parse(fromJson(reply));
      await sleep(SUBMIT_RETRY_DELAY_MS);
    } while (performance.now() < deadline && !this.#closing.signal.aborted);
    return null;
  }

  /** Yields the deliveries numbered above `after` as they happen, until the signal aborts or `close` is called. */
  deliveries(after: number, signal?: AbortSignal): AsyncGenerator<Delivery> {
    const stop = AbortSignal.any([this.#closing.signal, ...(signal ? [signal] : [])]);
    return new DeliveryStream(this.bus, this.subjects).follow(after, stop);
  }

  /**
   * Asks the launcher to kill or start a cell's process. Returns false if there was nothing to do, and null if no
   * launcher replies.
   */
  async askLauncher(command: 'kill' | 'revive', cell: CellId): Promise<boolean | null> {
    const reply = await this.bus.request(
      this.subjects.launcherControl,
      toMsgpack({ command, cell }),
      LAUNCHER_TIMEOUT_MS,
    );
    return typeof reply === 'string' ? null : (fromMsgpack(launcherAnswerSchema, reply)?.changed ?? null);
  }

  /** Asks the cell's process to kill itself. Returns false if no process replies. */
  async crash(cell: CellId): Promise<boolean> {
    const reply = await this.bus.request(
      this.subjects.crash(cell),
      toMsgpack({ command: 'crash' }),
      COORDINATOR_TIMEOUT_MS,
    );
    return typeof reply !== 'string';
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.bus.close();
  }
}
