import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { at } from '@cellflow/base';
import { RemoteGrid } from '@cellflow/client';
import type { CellId } from '@cellflow/geometry';
import type { RunFolder } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { composeFile, HistoryRecorder } from '@cellflow/launcher';
import { cellService, type Connection, DEFAULT_GRID } from '@cellflow/runtime';
import { InputError, PolicyError } from '@cellflow/scenario';
import type { Heal, TestCluster } from './test-cluster.ts';

const START_TIMEOUT_MS = 120_000;
const MISTAKE_POLL_INTERVAL_MS = 3000;
/** The first line of a `PolicyError`. */
const POLICY_MISTAKE = /^.*: on cell \S+ in round \d+, policy .*$/m;

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** A grid of containers, in its own Compose project with a random name. */
export class DockerCluster implements TestCluster {
  readonly folder: RunFolder;
  readonly failed: Promise<Error>;
  readonly finished = false;
  readonly #project = `cellflow-chaos-${randomBytes(4).toString('hex')}`;
  readonly #file: string;
  readonly #environment: Record<string, string>;
  /** `stop` runs these in reverse order. */
  readonly #cleanups: (() => unknown)[] = [];
  #onFailure: (error: Error) => void = () => undefined;
  #duplicateCount = 0;

  constructor(folder: RunFolder, periodMs: number) {
    this.folder = folder;
    this.failed = new Promise((resolve) => (this.#onFailure = resolve));
    this.#file = join(folder.path, 'compose.yml');
    this.#environment = { CELLFLOW_PERIOD: String(periodMs), CELLFLOW_IMAGE: this.#project };
  }

  async start(signal: AbortSignal): Promise<Connection> {
    const { scenario } = this.folder;
    writeFileSync(this.#file, composeFile(scenario, { context: installedPath() }));
    await this.#docker(['compose', 'version'])
      .then(() => this.#docker(['version']))
      .catch((error: unknown) => {
        throw new InputError(`--docker needs a running Docker engine with Compose v2. ${(error as Error).message}`);
      });
    const port = await freePort();
    this.#environment.CELLFLOW_NATS_PORT = String(port);
    this.#cleanups.push(
      () => this.#docker(['image', 'rm', this.#project]).catch(() => undefined),
      () => this.#compose(['down', '--volumes', '--remove-orphans', '--timeout', '0']),
    );
    const cells = scenario.floor.cells.map(({ name }) => cellService(name));
    await this.#compose(['up', '--detach', 'nats', 'coordinator', ...cells], signal);

    const token = (await this.#docker(['exec', this.#container('coordinator'), 'cat', '/credentials/token'])).trim();
    const connection = { address: { servers: [`127.0.0.1:${port}`], token }, grid: DEFAULT_GRID };
    const grid = await RemoteGrid.connect(connection);
    this.#cleanups.push(() => grid.close());
    const recorder = new HistoryRecorder(this.folder, () => undefined);
    recorder
      .follow((await grid.awaitJournal(START_TIMEOUT_MS)).withLoadedPolicy(scenario.loadedPolicy))
      .catch((error: unknown) => this.#onFailure(error as Error));
    // In reverse order: stop new rounds, make sure that the server is up, then let the recorder finish the history.
    this.#cleanups.push(
      () => recorder.stop(),
      () => this.#docker(['start', this.#container('nats')]),
      () => this.#docker(['kill', this.#container('coordinator')]).catch(() => undefined),
    );
    if (scenario.policyHash) this.#watchForMistakes();
    return connection;
  }

  shardOf(cell: CellId): readonly CellId[] {
    return [cell];
  }

  kill(cell: CellId): Promise<Heal> {
    return this.#injectFault(this.#cellContainer(cell), ['kill'], ['start']);
  }

  pause(cell: CellId): Promise<Heal> {
    return this.#injectFault(this.#cellContainer(cell), ['pause'], ['unpause']);
  }

  partition(cell: CellId): Promise<Heal> {
    const network = `${this.#project}_default`;
    return this.#injectFault(
      this.#cellContainer(cell),
      ['network', 'disconnect', network],
      ['network', 'connect', network],
    );
  }

  async duplicate(cell: CellId): Promise<Heal> {
    const name = `${this.#project}-duplicate-${++this.#duplicateCount}`;
    await this.#compose(['run', '--detach', '--no-deps', '--name', name, this.#service(cell)]);
    return async () => {
      await this.#docker(['rm', '--force', name]);
      await this.#docker(['start', this.#cellContainer(cell)]);
    };
  }

  killCoordinator(): Promise<Heal> {
    return this.#injectFault(this.#container('coordinator'), ['kill'], ['start']);
  }

  killServer(): Promise<Heal> {
    return this.#injectFault(this.#container('nats'), ['kill'], ['start']);
  }

  async stop(): Promise<void> {
    const failures: unknown[] = [];
    for (const cleanup of this.#cleanups.reverse())
      await Promise.resolve(cleanup()).catch((error: unknown) => failures.push(error));
    if (failures.length > 0) throw failures[0];
  }

  /** A cell whose policy makes a mistake exits, and only its log says why. The grid would just go on without it. */
  #watchForMistakes(): void {
    const filters = ['--filter', `label=com.docker.compose.project=${this.#project}`, '--filter', 'exited=2'];
    const look = async (): Promise<void> => {
      if ((await this.#docker(['ps', '--all', '--quiet', ...filters])).trim() === '') return;
      // A duplicate that is rejected exits with the same code.
      const mistake = POLICY_MISTAKE.exec(await this.#compose(['logs', '--no-color', '--no-log-prefix']));
      if (mistake) this.#onFailure(new PolicyError(mistake[0]));
    };
    const timer = setInterval(() => void look().catch(() => undefined), MISTAKE_POLL_INTERVAL_MS);
    this.#cleanups.push(() => clearInterval(timer));
  }

  #service(cell: CellId): string {
    return cellService(at(this.folder.scenario.floor.cells, cell).name);
  }

  #container(service: string): string {
    return `${this.#project}-${service}-1`;
  }

  #cellContainer(cell: CellId): string {
    return this.#container(this.#service(cell));
  }

  /** Runs one `docker` command on the container now, and returns a function that runs the other. */
  async #injectFault(container: string, injectArgs: readonly string[], healArgs: readonly string[]): Promise<Heal> {
    await this.#docker([...injectArgs, container]);
    return () => this.#docker([...healArgs, container]);
  }

  #compose(args: readonly string[], signal?: AbortSignal): Promise<string> {
    return this.#docker(['compose', '--project-name', this.#project, '--file', this.#file, ...args], signal);
  }

  async #docker(args: readonly string[], signal?: AbortSignal): Promise<string> {
    const options = { env: { ...process.env, ...this.#environment }, signal, maxBuffer: 2 ** 26 };
    try {
      return (await promisify(execFile)('docker', args, options)).stdout;
    } catch (error) {
      const { stderr, message } = error as Error & { stderr?: string };
      throw new Error(
        `docker ${args.slice(0, 2).join(' ')} failed: ${stderr?.trim().split('\n').slice(-5).join('\n') || message}`,
        { cause: error },
      );
    }
  }
}
