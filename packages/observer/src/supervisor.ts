import { type ChildProcess, fork } from 'node:child_process';
import { resolve as absolute } from 'node:path';
import { installedPath, type LiveGrid } from '@cellflow/launcher';
import { InputError } from '@cellflow/scenario';
import type { Listening } from '@cellflow/viewer';
import type { ObserverSettings } from './observer.ts';

/** An observer that has been stopped from outside must not keep `up` from ending. */
const STOP_TIMEOUT_MS = 10_000;

export type ChildReport =
  | { readonly type: 'ready'; readonly listening: Listening | null }
  | { readonly type: 'notice'; readonly text: string }
  | { readonly type: 'failed'; readonly text: string; readonly badInput: boolean };

/**
 * Gives a live grid an observer, from before its first round until after its last. The observer has a process of its
 * own, because rounds with faults wait for the launcher's, and must not wait for a replay or a disk.
 */
export class ObserverSupervisor {
  readonly #say: (text: string) => void;
  #child: { readonly process: ChildProcess; readonly exited: Promise<unknown> } | null = null;
  #listening: Listening | null = null;
  #stopping = false;

  constructor(grid: LiveGrid, settings: Omit<ObserverSettings, 'watched'>, say: (text: string) => void) {
    this.#say = say;
    grid.on('connected', (connection, waitUntil) => {
      const watched = { type: 'folder', path: absolute(grid.folder.path), connection } as const;
      const announce = (): void => {
        if (this.#listening) say(`Watch it at ${this.#listening.url}`);
      };
      waitUntil(this.#start({ ...settings, watched }).then(announce));
    });
    grid.on('closing', (waitUntil) => waitUntil(this.#stop()));
  }

  /** Null until the page is served, and if none is. */
  get url(): string | null {
    return this.#listening?.url ?? null;
  }

  get pid(): number | undefined {
    return this.#child?.process.pid;
  }

  #start(settings: ObserverSettings): Promise<void> {
    // Detached, so that Ctrl-C reaches only the parent, and the last messages are still recorded.
    const child = fork(installedPath('dist', 'observer.js'), { detached: true, execArgv: [], stdio: 'ignore' });
    const exited = new Promise((resolve) => child.once('exit', resolve).once('error', resolve));
    this.#child = { process: child, exited };
    child.send(settings, () => undefined);

    return new Promise((resolve, reject) => {
      let ready = false;
      child.on('message', (report: ChildReport) => {
        if (report.type === 'ready') {
          [ready, this.#listening] = [true, report.listening];
          resolve();
        } else if (report.type === 'failed' && !ready) {
          reject(report.badInput ? new InputError(report.text) : new Error(report.text));
        } else {
          this.#say(`observer: ${report.text}`);
        }
      });
      // Unlike `exit`, this comes after the child's last message.
      child.once('close', () => {
        reject(new Error('The observer could not start.'));
        if (ready && !this.#stopping) this.#replace(settings, child.signalCode !== null);
      });
    });
  }

  /** Only a signal is worth a restart: an exit of its own would be repeated. */
  #replace(settings: ObserverSettings, killed: boolean): void {
    const giveUp = (): void => this.#say('the observer has stopped; the grid runs on without it');
    if (!killed) return giveUp();
    this.#say('the observer died; restarting it');
    // The same port and token, so that an open page carries on.
    const server = settings.server && {
      ...settings.server,
      port: this.#listening?.port,
      token: this.#listening?.token ?? undefined,
    };
    this.#start({ ...settings, server }).catch(() => this.#stopping || giveUp());
  }

  async #stop(): Promise<void> {
    this.#stopping = true;
    if (!this.#child) return;
    const { process: child, exited } = this.#child;
    if (child.connected) child.disconnect();
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await exited;
    clearTimeout(timer);
  }
}
