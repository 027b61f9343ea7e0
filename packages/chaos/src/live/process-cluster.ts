import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { at } from '@cellflow/base';
import type { CellId } from '@cellflow/geometry';
import type { RunFolder } from '@cellflow/history';
import { canFreezeProcesses, LiveGrid, shardCells } from '@cellflow/launcher';
import type { Connection } from '@cellflow/runtime';
import type { FaultKind } from './faults.ts';
import { PartitionProxy } from './partition-proxy.ts';
import type { Heal, TestCluster } from './test-cluster.ts';

const POLL_INTERVAL_MS = 20;

export interface ProcessClusterOptions {
  readonly periodMs: number;
  readonly cellsPerProcess: number;
  /** `partition` needs a proxy between each process and the server. They slow the grid down, so they are optional. */
  readonly partitions: boolean;
  /** Receives the launcher's lines for the user, such as which server it runs. */
  readonly log?: (text: string) => void;
}

/** A grid of processes on this host, with a private NATS server. */
export class ProcessCluster implements TestCluster {
  readonly folder: RunFolder;
  readonly failed: Promise<Error>;
  finished = false;
  readonly #grid: LiveGrid;
  readonly #shards: readonly (readonly CellId[])[];
  readonly #shardIndexes = new Map<CellId, number>();
  /** One for each shard. */
  readonly #proxies: readonly PartitionProxy[];
  #proxyAddresses: readonly string[] = [];
  #running: Promise<void> = Promise.resolve();
  #onFailure: (error: Error) => void = () => undefined;

  /** The faults that cannot be injected into processes on this platform, each with the reason. */
  static unavailableFaults(): ReadonlyMap<FaultKind, string> {
    return new Map(canFreezeProcesses() ? [] : [['pause', 'Windows has no signal that freezes a process']]);
  }

  constructor(folder: RunFolder, { periodMs, cellsPerProcess, partitions, log }: ProcessClusterOptions) {
    this.folder = folder;
    this.failed = new Promise((resolve) => (this.#onFailure = resolve));
    this.#shards = shardCells(folder.scenario.floor, cellsPerProcess);
    this.#shards.forEach((cells, index) => cells.forEach((cell) => this.#shardIndexes.set(cell, index)));
    this.#proxies = partitions ? this.#shards.map(() => new PartitionProxy()) : [];
    this.#grid = new LiveGrid(folder, {
      stopCondition: { rounds: null, drain: false },
      timing: { periodMs },
      cellsPerProcess,
      adaptCell: (program) => {
        const { settings } = program;
        const proxy = this.#proxyAddresses[this.#shardIndexOf(at(settings.cells, 0).id)];
        return proxy
          ? { ...program, settings: { ...settings, address: { ...settings.address, servers: [proxy] } } }
          : program;
      },
    });
    if (log) this.#grid.on('notice', log);
    this.#grid.on('connected', ({ address }, waitUntil) => {
      // Later notices would only repeat the faults that the campaign logs.
      if (log) this.#grid.off('notice', log);
      const listening = Promise.all(this.#proxies.map((proxy) => proxy.listen(at(address.servers, 0))));
      waitUntil(listening.then((addresses) => (this.#proxyAddresses = addresses)));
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

  shardOf(cell: CellId): readonly CellId[] {
    return at(this.#shards, this.#shardIndexOf(cell));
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
    const proxy = at(this.#proxies, this.#shardIndexOf(cell));
    proxy.partition();
    return Promise.resolve(() => proxy.heal());
  }

  async duplicate(cell: CellId): Promise<Heal> {
    const duplicate = this.#grid.startDuplicate(cell);
    await duplicate?.ready;
    return async () => {
      await duplicate?.kill();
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
    for (const proxy of this.#proxies) proxy.close();
  }

  #shardIndexOf(cell: CellId): number {
    return this.#shardIndexes.get(cell) ?? -1;
  }

  /** Looks up the pid on every call, so that it never signals a pid that has been reused by an unrelated process. */
  #signal(name: string, signal: NodeJS.Signals): void {
    const pid = this.#grid.pids()[name];
    try {
      if (pid !== undefined) process.kill(pid, signal);
    } catch (error) {
      // The process has just exited, and the launcher has not been told yet.
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }

  /** The launcher restarts the service by itself, so healing only waits for the new process to appear. */
  #killService(name: string): Promise<Heal> {
    const killedPid = this.#grid.pids()[name];
    this.#signal(name, 'SIGKILL');
    return Promise.resolve(async () => {
      const isRestarted = (): boolean => ![killedPid, undefined].includes(this.#grid.pids()[name]);
      while (!this.finished && !isRestarted()) await sleep(POLL_INTERVAL_MS);
    });
  }
}
