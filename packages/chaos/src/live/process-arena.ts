import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { RunFolder } from '@cellflow/history';
import { LiveGrid } from '@cellflow/launcher';
import type { Connection } from '@cellflow/runtime';
import type { Arena, Heal } from './arena.ts';
import { PartitionProxy } from './partition-proxy.ts';

const POLL_EVERY_MS = 20;

/** A grid of processes on this host, with its private server. */
export class ProcessArena implements Arena {
  readonly folder: RunFolder;
  readonly failed: Promise<Error>;
  finished = false;
  readonly #grid: LiveGrid;
  readonly #proxies: readonly PartitionProxy[];
  #addresses: readonly string[] = [];
  #running: Promise<void> = Promise.resolve();
  #onFailure: (error: Error) => void = () => undefined;

  /** Partitions need a relay between each cell and the server, which slows the grid, so they are laid only if asked for. */
  constructor(folder: RunFolder, periodMs: number, partitions: boolean) {
    this.folder = folder;
    this.failed = new Promise((resolve) => (this.#onFailure = resolve));
    this.#proxies = partitions ? folder.scenario.floor.cells.map(() => new PartitionProxy()) : [];
    this.#grid = new LiveGrid(folder, {
      stopCondition: { rounds: null, drain: false },
      timing: { periodMs },
      adaptCell: (program) => {
        const { settings } = program;
        const proxy = this.#addresses[at(settings.cells, 0).id];
        return proxy
          ? { ...program, settings: { ...settings, address: { ...settings.address, servers: [proxy] } } }
          : program;
      },
    });
    this.#grid.on('connected', ({ address }, waitUntil) => {
      const laid = Promise.all(this.#proxies.map((proxy) => proxy.listen(at(address.servers, 0))));
      waitUntil(laid.then((addresses) => (this.#addresses = addresses)));
    });
  }

  async start(): Promise<Connection> {
    const connected = once(this.#grid, 'connected') as Promise<[Connection]>;
    const run = this.#grid.run();
    this.#running = run
      .catch((error: unknown) => this.#onFailure(error as Error))
      .finally(() => (this.finished = true));
    await Promise.race([connected, run]);
    return (await connected)[0];
  }

  async kill(cell: CellId): Promise<Heal> {
    await this.#grid.kill(cell);
    return () => this.#grid.revive(cell);
  }

  pause(cell: CellId): Promise<Heal> {
    const { name } = at(this.folder.scenario.floor.cells, cell);
    this.#signal(name, 'SIGSTOP');
    return Promise.resolve(() => this.#signal(name, 'SIGCONT'));
  }

  partition(cell: CellId): Promise<Heal> {
    const proxy = at(this.#proxies, cell);
    proxy.partition();
    return Promise.resolve(() => proxy.heal());
  }

  async twin(cell: CellId): Promise<Heal> {
    const twin = this.#grid.startDuplicate(cell);
    await twin?.ready;
    return async () => {
      await twin?.kill();
      await this.#grid.revive(cell);
    };
  }

  killCoordinator(): Promise<Heal> {
    return this.#killService('coordinator');
  }

  killServer(): Promise<Heal> {
    return this.#killService('nats');
  }

  async stop(): Promise<void> {
    this.#grid.stop();
    await this.#running;
    for (const proxy of this.#proxies) proxy.remove();
  }

  /** The id is looked up each time, so it is always that of a process of ours. */
  #signal(name: string, signal: NodeJS.Signals): void {
    const pid = this.#grid.pids()[name];
    if (pid !== undefined) process.kill(pid, signal);
  }

  /** The launcher restarts it; healing only waits for that. */
  #killService(name: string): Promise<Heal> {
    const old = this.#grid.pids()[name];
    this.#signal(name, 'SIGKILL');
    return Promise.resolve(async () => {
      while (!this.finished && [old, undefined].includes(this.#grid.pids()[name])) await sleep(POLL_EVERY_MS);
    });
  }
}
