import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { installedPath } from '@cellflow/installation';
import type { BusAddress } from '@cellflow/runtime';
import { Child, WITHOUT_EXTRA_CERTIFICATES } from './child.ts';
import { restartWhenDiskHasRoom } from './full-disk.ts';
import { serverPlaces } from './server-places.ts';
import type { ServerDetails, SupervisorSettings } from './programs/nats-supervisor.ts';
import { type ChosenServer, chooseServer, SYNC_REQUIREMENT } from './server-choice.ts';
import { recordStoreVersion, serverLogOf, storeOf, storeRequirement } from './store-version.ts';

const MAX_RESTART_ATTEMPTS = 50;
const RESTART_DELAY_MS = 200;
/** Longer than the supervisor waits for the server. */
const STOP_TIMEOUT_MS = 10_000;

export interface PrivateServerOptions {
  /** The run folder. */
  readonly folder: string;
  /** The file descriptor that receives the supervisor process's standard error. */
  readonly log: number;
  readonly sync: boolean;
  /** Whether the server fails to store what it is sent. */
  readonly isFailing: () => boolean;
  /** Called before the first start, and before a restart with another program or version. */
  readonly onChoice?: (server: ChosenServer) => void;
  /** Called when the server has exited, before it is restarted. If it has not died, it was stopped for failing to store. */
  readonly onExit: (hasDied: boolean) => void;
  readonly onRestart: () => void;
  /** Called if the server cannot be restarted. */
  readonly onFailure: (error: Error) => void;
}

/**
 * A NATS server for one run. It listens on a free loopback port, requires a random token, and is restarted on the same
 * port if it dies, or once its disk has room again.
 */
export class PrivateServer {
  readonly #options: PrivateServerOptions;
  // The prefix keeps the server's configuration parser from reading a leading digit as the start of a number.
  readonly #token = `s${randomBytes(24).toString('hex')}`;
  #chosen: ChosenServer | null = null;
  #supervisor: Child<ServerDetails> | null = null;
  #port: number | null = null;
  #pid: number | undefined;
  readonly #stopping = new AbortController();
  #isRestartRequested = false;

  constructor(options: PrivateServerOptions) {
    this.#options = options;
  }

  get pid(): number | undefined {
    return this.#pid;
  }

  async start(): Promise<BusAddress> {
    await this.#spawn();
    const address = { servers: [`127.0.0.1:${this.#port ?? 0}`], token: this.#token };
    const { folder, isFailing } = this.#options;
    // A server that is stopped is started again, as after a death.
    const restart = async (): Promise<void> => {
      this.#isRestartRequested = true;
      await this.#supervisor?.stop(STOP_TIMEOUT_MS);
    };
    void restartWhenDiskHasRoom({ folder, address, isFailing, restart, signal: this.#stopping.signal });
    return address;
  }

  /** Kills the server, which is then restarted like any other that dies. */
  kill(): void {
    if (this.#pid !== undefined) killIfAlive(this.#pid);
  }

  async stop(): Promise<void> {
    this.#stopping.abort();
    this.#supervisor?.unfreeze();
    await this.#supervisor?.stop(STOP_TIMEOUT_MS);
  }

  /** Chooses at every start, because the program may have been replaced while the grid ran. */
  #choose(): ChosenServer {
    const { folder, sync, onChoice } = this.#options;
    const requirements = [sync ? SYNC_REQUIREMENT : null, storeRequirement(folder)].filter((item) => item !== null);
    const chosen = chooseServer(serverPlaces(), requirements);
    recordStoreVersion(folder, chosen.version);
    if (chosen.path !== this.#chosen?.path || chosen.version !== this.#chosen.version) onChoice?.(chosen);
    return (this.#chosen = chosen);
  }

  /** Rejects if there is no suitable server, or if it exits before it is ready. */
  async #spawn(): Promise<void> {
    const { folder, log, sync } = this.#options;
    const { path } = this.#choose();
    const settings: SupervisorSettings = {
      binary: path,
      store: storeOf(folder),
      logFile: serverLogOf(folder),
      token: this.#token,
      port: this.#port,
      sync,
    };
    const file = installedPath('dist', 'nats-supervisor.js');
    const program = { file, label: 'nats', env: WITHOUT_EXTRA_CERTIFICATES, settings };
    const supervisor = (this.#supervisor = new Child<ServerDetails>(program, { log }));
    const details = await supervisor.ready;
    if (!details) {
      const { error } = await supervisor.exited;
      throw new Error(`The NATS server (${path}) did not start${error ? `: ${error.message}` : '.'}`);
    }
    ({ port: this.#port, pid: this.#pid } = details);
    void supervisor.exited.then(({ code }) => {
      // The supervisor exits with 0 after the server has exited. If it was killed itself, the server may still be
      // running.
      if (code !== 0) killIfAlive(details.pid);
      this.#pid = undefined;
      return this.#stopping.signal.aborted ? undefined : this.#startAgain();
    });
  }

  async #startAgain(): Promise<void> {
    this.#options.onExit(!this.#isRestartRequested);
    this.#isRestartRequested = false;
    for (let attempt = 1; !this.#stopping.signal.aborted; attempt++) {
      const failure = await this.#spawn().then(
        () => null,
        (error: unknown) => error as Error,
      );
      if (!failure) {
        this.#options.onRestart();
        return;
      }
      if (attempt === MAX_RESTART_ATTEMPTS) {
        // Never an `InputError`, after which a temporary run folder would be deleted with its logs.
        this.#options.onFailure(new Error(failure.message));
        return;
      }
      await sleep(RESTART_DELAY_MS);
    }
  }
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // The process has already exited.
  }
}
