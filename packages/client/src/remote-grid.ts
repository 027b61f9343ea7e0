import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { CellId } from '@cellflow/geometry';
import type { Delivery, Outcome } from '@cellflow/history';
import {
  type ActionRequest,
  type Bus,
  connectBus,
  type Connection,
  connectOrExplain,
  type CoordinatorRequest,
  fromJson,
  fromMsgpack,
  isDenied,
  Journal,
  type LauncherAnswer,
  launcherAnswerSchema,
  type LauncherRequest,
  OutcomeStream,
  type Receipt,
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

/** What to tell a user whose item got no answer. */
export const UNCONFIRMED_ITEM =
  'No coordinator answered, or the grid is paused. The item may or may not be in the journal: feed it again with the same id.';

const CLIENT_NAME = 'cellflow';
const RETRY_DELAY_MS = 200;
/** Longer fields of a submit request are truncated to this length. */
const MAX_FIELD_LENGTH = 20_000;
const COORDINATOR_TIMEOUT_MS = 2000;
/** A round can take this long to commit while a cell is frozen. */
const COMMIT_TIMEOUT_MS = 10_000;
/** Starting a process on a busy machine takes a while. */
const LAUNCHER_TIMEOUT_MS = 30_000;
const SERVER_TIMEOUT_MS = 2000;

/** A client for a running grid. It uses only the bus, so it works from any process. */
export class RemoteGrid {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly #connection: Connection;
  readonly #closing = new AbortController();
  /** The subjects for requests that only read, without those that have been denied. */
  #querySubjects: readonly string[];
  /** The one of them on which a coordinator has answered. */
  #answeredOn: string | null = null;

  private constructor(bus: Bus, connection: Connection) {
    this.bus = bus;
    this.subjects = new Subjects(connection.grid);
    this.#connection = connection;
    this.#querySubjects = [this.subjects.coordinatorStatus, this.subjects.coordinatorControl];
  }

  static async connect(connection: Connection): Promise<RemoteGrid> {
    return new RemoteGrid(await connectOrExplain(connection.address, { name: CLIENT_NAME, wait: false }), connection);
  }

  /** Opens a second client for the same grid. Returns null if the server does not accept it at once. */
  async connectAgain(): Promise<RemoteGrid | null> {
    const options = { name: CLIENT_NAME, wait: false, timeoutMs: SERVER_TIMEOUT_MS };
    const connecting = connectBus(this.#connection.address, options).catch(() => null);
    // The client's own timeout does not cover looking up the server's name.
    const bus = await Promise.race([connecting, sleep(SERVER_TIMEOUT_MS, null, { ref: false })]);
    if (bus) return new RemoteGrid(bus, this.#connection);
    void connecting.then((late) => late?.close());
    return null;
  }

  get isClosed(): boolean {
    return this.#closing.signal.aborted;
  }

  isServerAnswering(): Promise<boolean> {
    return Promise.race([this.bus.flush(), sleep(SERVER_TIMEOUT_MS, false, { ref: false })]);
  }

  /** Resolves when the connection has moved to a new process of the server, or after a timeout. */
  async nextServer(): Promise<void> {
    let stopListening = (): void => undefined;
    const moved = new Promise<void>((resolve) => {
      stopListening = this.bus.onReconnect((isNewServer) => (isNewServer ? resolve() : undefined));
    });
    await Promise.race([moved, sleep(LAUNCHER_TIMEOUT_MS, null, { ref: false })]);
    stopListening();
  }

  async journal(warn?: (text: string) => void): Promise<Journal> {
    const journal = await Journal.find(this.bus, this.#connection.grid, warn);
    if (journal) return journal;
    throw new InputError(
      `This server has no grid named "${this.#connection.grid}". Start one, or name another with --grid.`,
    );
  }

  /** Like `journal`, but waits for a grid that is still starting. */
  awaitJournal(timeoutMs: number): Promise<Journal> {
    const find = async (): Promise<Journal> => {
      const journal = await Journal.find(this.bus, this.#connection.grid);
      if (!journal) throw new Error(`No coordinator began a journal for grid "${this.#connection.grid}".`);
      return journal;
    };
    return retry(find, { timeoutMs });
  }

  /**
   * Sends a request to the coordinator, and returns its status after handling it. An action is then in the journal.
   * Returns null if no coordinator replies.
   */
  async askCoordinator(request: CoordinatorRequest, timeoutMs = COMMIT_TIMEOUT_MS): Promise<Status | null> {
    const reply =
      request.command === 'status'
        ? await this.#query(request)
        : await this.bus.request(this.subjects.coordinatorControl, toMsgpack(request), timeoutMs);
    return typeof reply === 'string' ? null : fromMsgpack(statusSchema, reply);
  }

  /**
   * Requests an action, and repeats the request until a coordinator has committed it. All copies have one id, so it is
   * carried out once. `onWait` is called if the first gets no answer. Returns null after the timeout or `close`.
   */
  async act(action: ActionRequest, timeoutMs: number, onWait?: () => void): Promise<Receipt | null> {
    const deadline = performance.now() + timeoutMs;
    const request = { ...action, id: randomUUID() };
    for (let isFirst = true; ; isFirst = false) {
      const status = await this.askCoordinator(request, COORDINATOR_TIMEOUT_MS);
      if (status?.receipt) return status.receipt;
      if (status) throw new Error('The coordinator does not know that action. It runs an older version of cellflow.');
      if (performance.now() >= deadline || this.isClosed) return null;
      if (isFirst) onWait?.();
      await sleep(RETRY_DELAY_MS);
    }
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
        if (reply instanceof Uint8Array) this.#answeredOn = subject;
        // Otherwise each poll during a failover would try a subject that an observer is denied.
        if (reply !== 'absent' || subject === this.#answeredOn) return reply;
      } catch (error) {
        const others = this.#querySubjects.filter((other) => other !== subject);
        if (!isDenied(error) || others.length === 0) throw error;
        this.#querySubjects = others;
      }
    }
    return 'absent';
  }

  /**
   * Submits an external item, and retries until a coordinator replies. `onWait` is called if the first request gets no
   * answer. Returns null after the timeout or `close`.
   */
  async submit(item: SubmitRequest, timeoutMs: number, onWait?: () => void): Promise<SubmitResult | null> {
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
      onWait?.();
      onWait = undefined;
      await sleep(RETRY_DELAY_MS);
    } while (performance.now() < deadline && !this.isClosed);
    return null;
  }

  /**
   * Yields the deliveries, or the removals, numbered above `after` as they happen, until the signal aborts or `close` is
   * called.
   */
  follow(outcome: Outcome, after: number, signal?: AbortSignal): AsyncGenerator<Delivery> {
    const stop = AbortSignal.any([this.#closing.signal, ...(signal ? [signal] : [])]);
    return new OutcomeStream(this.bus, this.subjects, outcome).follow(after, stop);
  }

  /** Returns null if the grid has no launcher, and throws if one is there but does not reply. */
  async askLauncher(request: LauncherRequest): Promise<LauncherAnswer | null> {
    const reply = await this.bus.request(this.subjects.launcherControl, toMsgpack(request), LAUNCHER_TIMEOUT_MS);
    if (reply === 'silent') throw new Error('The launcher did not answer. See the terminal of `cellflow up`.');
    return reply === 'absent' ? null : fromMsgpack(launcherAnswerSchema, reply);
  }

  /** Asks the process of a cell or the coordinator to kill itself. Returns false if no process replies. */
  async crash(target: CellId | 'coordinator'): Promise<boolean> {
    const subject = target === 'coordinator' ? this.subjects.coordinatorControl : this.subjects.crash(target);
    return (
      typeof (await this.bus.request(subject, toMsgpack({ command: 'crash' }), COORDINATOR_TIMEOUT_MS)) !== 'string'
    );
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.bus.close();
  }
}
