import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BusAddress } from '@cellflow/runtime';
import { Child } from './child.ts';
import { findServer, installedPath } from './installation.ts';
import type { ServerDetails, SupervisorSettings } from './programs/nats-supervisor.ts';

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
  /** Called when the server dies, before it is restarted. */
  readonly onExit: () => void;
  readonly onRestart: () => void;
  /** Called if the server cannot be restarted. */
  readonly onFailure: (error: Error) => void;
}

/**
 * A NATS server for one run. It listens on a free loopback port, requires a random token, and is restarted on the same
 * port if it dies.
 */
export class PrivateServer {
  readonly #options: PrivateServerOptions;
  readonly #settings: Omit<SupervisorSettings, 'port'>;
  #supervisor: Child<ServerDetails> | null = null;
  #port: number | null = null;
  #pid: number | undefined;
  #stopped = false;

  constructor(options: PrivateServerOptions) {
    this.#options = options;
    this.#settings = {
      binary: findServer(),
      store: join(options.folder, 'journal'),
      logFile: join(options.folder, 'nats.log'),
      // The prefix keeps the server's configuration parser from reading a leading digit as the start of a number.
      token: `s${randomBytes(24).toString('hex')}`,
      sync: options.sync,
    };
  }

  get pid(): number | undefined {
    return this.#pid;
  }

  async start(): Promise<BusAddress> {
    if (!(await this.#spawn())) throw this.#startupError();
    return { servers: [`127.0.0.1:${this.#port ?? 0}`], token: this.#settings.token };
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#supervisor?.unfreeze();
    await this.#supervisor?.stop(STOP_TIMEOUT_MS);
  }

  /** Returns false if the server exited before it was ready. */
  async #spawn(): Promise<boolean> {
    const program = {
      file: installedPath('dist', 'nats-supervisor.js'),
      label: 'nats',
      settings: { ...this.#settings, port: this.#port },
    };
    const supervisor = (this.#supervisor = new Child<ServerDetails>(program, { log: this.#options.log }));
    const details = await supervisor.ready;
    if (!details) return false;
    ({ port: this.#port, pid: this.#pid } = details);
    void supervisor.exited.then(({ code }) => {
      // The supervisor exits with 0 after the server has exited. If it was killed itself, the server may still be
      // running.
      if (code !== 0) killIfAlive(details.pid);
      this.#pid = undefined;
      return this.#stopped ? undefined : this.#restart();
    });
    return true;
  }

  async #restart(): Promise<void> {
    this.#options.onExit();
    for (let attempts = 0; attempts < MAX_RESTART_ATTEMPTS && !this.#stopped; attempts++) {
      if (await this.#spawn()) {
        this.#options.onRestart();
        return;
      }
      await sleep(RESTART_DELAY_MS);
    }
    if (!this.#stopped) this.#options.onFailure(this.#startupError());
  }

  #startupError(): Error {
    const { binary, logFile } = this.#settings;
    let lastLogLine: string | undefined;
    try {
      lastLogLine = readFileSync(logFile, 'utf8').trim().split('\n').at(-1);
    } catch {
      // The server died before it logged anything.
    }
    return new Error(`The NATS server (${binary}) did not start${lastLogLine ? `: ${lastLogLine}` : '.'}`);
  }
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // The process has already exited.
  }
}
