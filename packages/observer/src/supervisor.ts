import { resolve } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { Child, type Exit, type LiveGrid } from '@cellflow/launcher';
import type { Listening } from '@cellflow/viewer';
import type { ObserverSettings } from './observer.ts';

/** An observer that is frozen, by SIGSTOP for example, must not keep `cellflow up` from exiting. */
const STOP_TIMEOUT_MS = 10_000;

/**
 * Runs an observer for a live grid, from before its first round until after its last, and restarts it if it is killed.
 * The observer gets its own process because a round with scheduled faults waits for the launcher, so the launcher must
 * never be busy with the viewer's replay or with writing a trace.
 */
export class ObserverSupervisor {
  readonly #onNotice: (text: string) => void;
  #child: Child<Listening | null, string> | null = null;
  #listening: Listening | null = null;
  #stopping = false;

  /** `onNotice` receives lines of text for the user. */
  constructor(grid: LiveGrid, settings: Omit<ObserverSettings, 'watched'>, onNotice: (text: string) => void) {
    this.#onNotice = onNotice;
    grid.on('connected', (connection, waitUntil) => {
      const watched = { type: 'folder', path: resolve(grid.folder.path), connection } as const;
      const announceUrl = (): void => {
        if (this.#listening) onNotice(`Watch it at ${this.#listening.url}`);
      };
      const compiledPolicy = grid.folder.scenario.loadedPolicy?.compiled;
      waitUntil(this.#start({ ...settings, watched, compiledPolicy }).then(announceUrl));
    });
    grid.on('closing', (waitUntil) => waitUntil(this.#stop()));
  }

  /** The viewer's address. Null until the observer is ready, and if it serves no viewer. */
  get url(): string | null {
    return this.#listening?.url ?? null;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  /** Resolves when the observer is ready, and rejects if it exits first. */
  async #start(settings: ObserverSettings): Promise<void> {
    const child = new Child<Listening | null, string>(
      { file: installedPath('dist', 'observer.js'), label: 'observer', settings },
      { onUpdate: (text) => this.#onNotice(`observer: ${text}`) },
    );
    this.#child = child;
    const listening = await child.ready;
    if (listening === undefined) {
      const { error } = await child.exited;
      // Without a pid the system refused to start a process, and the user's input is not at fault.
      throw error && child.pid !== undefined ? error : new Error('The observer could not start.', { cause: error });
    }
    this.#listening = listening;
    void child.exited.then((exit) => this.#handleExit(settings, exit));
  }

  /** Restarts the observer only if it was killed. One that exited by itself would only do so again. */
  #handleExit(settings: ObserverSettings, { error, killed }: Exit): void {
    // Reported during a stop too, since the observer writes the end of the trace then.
    if (error) this.#onNotice(`observer: ${error.message}`);
    if (this.#stopping) return;
    const reportStopped = (): void => {
      if (!this.#stopping) this.#onNotice('the observer has stopped; the grid runs on without it');
    };
    if (!killed) return reportStopped();
    this.#onNotice('the observer died; restarting it');
    // Reuse the port and the token, so that an open page keeps working.
    const server = settings.server && {
      ...settings.server,
      port: this.#listening?.port,
      token: this.#listening?.token ?? undefined,
    };
    this.#start({ ...settings, server }).catch(reportStopped);
  }

  async #stop(): Promise<void> {
    this.#stopping = true;
    await this.#child?.stop(STOP_TIMEOUT_MS);
  }
}
