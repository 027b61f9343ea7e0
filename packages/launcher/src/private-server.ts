import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { BusAddress } from '@cellflow/runtime';
import { Child } from './child.ts';
import { findServer, installedPath } from './installation.ts';
import type { ServerDetails, SupervisorSettings } from './programs/nats-supervisor.ts';

const RESTART_TRIES = 50;
const RESTART_AGAIN_AFTER_MS = 200;

export interface PrivateServerOptions {
  /** The run folder. */
  readonly folder: string;
  readonly log: number;
  readonly sync: boolean;
  readonly onExit: () => void;
  readonly onRestart: () => void;
  readonly onFailure: (error: Error) => void;
}

/** A NATS server for one run: on loopback, on a free port, behind a token of its own. It is restarted if it dies. */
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
      // The server's configuration would read a token that begins with a digit as a number.
      token: `s${randomBytes(24).toString('hex')}`,
      sync: options.sync,
    };
  }

  get pid(): number | undefined {
    return this.#pid;
  }

  async start(): Promise<BusAddress> {
    if (!(await this.#spawn())) throw this.#failure();
    return { servers: [`127.0.0.1:${this.#port ?? 0}`], token: this.#settings.token };
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#supervisor?.signal('SIGCONT');
    await this.#supervisor?.kill('SIGTERM');
  }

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
      // A keeper outlives its server, unless the keeper is what was killed.
      if (code !== 0) killIfAlive(details.pid);
      this.#pid = undefined;
      return this.#stopped ? undefined : this.#restart();
    });
    return true;
  }

  async #restart(): Promise<void> {
    this.#options.onExit();
    for (let tries = 0; tries < RESTART_TRIES && !this.#stopped; tries++) {
      if (await this.#spawn()) {
        this.#options.onRestart();
        return;
      }
      await sleep(RESTART_AGAIN_AFTER_MS);
    }
    if (!this.#stopped) this.#options.onFailure(this.#failure());
  }

  #failure(): Error {
    const { binary, logFile } = this.#settings;
    let said: string | undefined;
    try {
      said = readFileSync(logFile, 'utf8').trim().split('\n').at(-1);
    } catch {
      // It died before it said anything.
    }
    return new Error(`The NATS server (${binary}) did not start${said ? `: ${said}` : '.'}`);
  }
}

function killIfAlive(pid: number): void {
  try {
    process.kill(pid, 'SIGKILL');
  } catch {
    // It has gone already.
  }
}
