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
  Journal,
  launcherAnswerSchema,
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

const OFFER_AGAIN_AFTER_MS = 200;
const MAX_OFFERED_CHARACTERS = 20_000;
const COORDINATOR_TIMEOUT_MS = 2000;
/** Starting a process on a busy machine takes a while. */
const LAUNCHER_TIMEOUT_MS = 30_000;

/** A running grid, seen from another process through the bus. */
export class RemoteGrid {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly #grid: string;
  readonly #closing = new AbortController();

  constructor(bus: Bus, grid: string) {
    this.bus = bus;
    this.subjects = new Subjects(grid);
    this.#grid = grid;
  }

  static async connect({ address, grid }: Connection): Promise<RemoteGrid> {
    return new RemoteGrid(await connectOrExplain(address, { name: 'cellflow', wait: false }), grid);
  }

  async journal(): Promise<Journal> {
    const journal = await Journal.find(this.bus, this.#grid);
    if (journal) return journal;
    throw new InputError(`This server has no grid named "${this.#grid}". Start one, or name another with --grid.`);
  }

  /** For a grid that is still starting. */
  awaitJournal(forMs: number): Promise<Journal> {
    const find = async (): Promise<Journal> => {
      const journal = await Journal.find(this.bus, this.#grid);
      if (!journal) throw new Error(`No coordinator began a journal for grid "${this.#grid}".`);
      return journal;
    };
    return retry(find, { forMs });
  }

  /** The coordinator's status after it has taken the request; null if none answers. */
  async askCoordinator(request: CoordinatorRequest): Promise<Status | null> {
    const answer = await this.bus.request(this.subjects.coordinatorControl, toMsgpack(request), COORDINATOR_TIMEOUT_MS);
    return typeof answer === 'string' ? null : fromMsgpack(statusSchema, answer);
  }

  /** In Prometheus's text format; null if no coordinator answers. */
  async metrics(): Promise<string | null> {
    const answer = await this.bus.request(
      this.subjects.coordinatorControl,
      toMsgpack({ command: 'metrics' }),
      COORDINATOR_TIMEOUT_MS,
    );
    return typeof answer === 'string' ? null : fromMsgpack(z.string(), answer);
  }

  /** Offers an item again and again until a coordinator answers. Null if none has when the time is up. */
  async submit(offer: SubmitRequest, forMs: number): Promise<SubmitResult | null> {
    const deadline = performance.now() + forMs;
    // The server would end the connection over a message past its limit. What is left is still too large to be taken.
    const clipped = Object.entries(offer).map(([key, text]) => [
      key,
      typeof text === 'string' ? text.slice(0, MAX_OFFERED_CHARACTERS) : text,
    ]);
    const request = toJson(Object.fromEntries(clipped));
    do {
      const answer = await this.bus.request(this.subjects.items, request, COORDINATOR_TIMEOUT_MS);
      if (typeof answer !== 'string') return submitResultSchema.parse(fromJson(answer));
      await sleep(OFFER_AGAIN_AFTER_MS);
    } while (performance.now() < deadline && !this.#closing.signal.aborted);
    return null;
  }

  /** The delivered items after the given number, as they come, until the signal or `close`. */
  deliveries(after: number, signal?: AbortSignal): AsyncGenerator<Delivery> {
    const stop = AbortSignal.any([this.#closing.signal, ...(signal ? [signal] : [])]);
    return new DeliveryStream(this.bus, this.subjects).follow(after, stop);
  }

  /** Has the launcher kill or start a cell's process. False if there was nothing to do, and null if no launcher answers. */
  async askLauncher(command: 'kill' | 'revive', cell: CellId): Promise<boolean | null> {
    const answer = await this.bus.request(
      this.subjects.launcherControl,
      toMsgpack({ command, cell }),
      LAUNCHER_TIMEOUT_MS,
    );
    return typeof answer === 'string' ? null : (fromMsgpack(launcherAnswerSchema, answer)?.changed ?? null);
  }

  /** Has the cell's process kill itself. False if there is none. */
  async crash(cell: CellId): Promise<boolean> {
    const answer = await this.bus.request(
      this.subjects.crash(cell),
      toMsgpack({ command: 'crash' }),
      COORDINATOR_TIMEOUT_MS,
    );
    return typeof answer !== 'string';
  }

  close(): Promise<void> {
    this.#closing.abort();
    return this.bus.close();
  }
}
