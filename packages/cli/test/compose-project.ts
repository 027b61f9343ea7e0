// A small grid in real containers, for the tests of Compose.
import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { DockerComposeEnvironment, Wait } from 'testcontainers';
import { expect, onTestFinished, vi } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { cellflow, fileWith } from './cellflow.ts';

export const scenario = {
  layout: { squares: { cols: 3, rows: 2 } },
  entities: { speed: 0.2 },
  colors: { blue: { sources: [[0, 0]], targets: [[2, 0]] } },
};
export const eventually = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 1000 });

/** A Compose project of its own, on free ports. Everything of it is removed when the test ends. */
export function project() {
  const [folder, name] = [scratch(), `cellflow-test-${randomBytes(4).toString('hex')}`];
  const variables = { CELLFLOW_IMAGE: name, CELLFLOW_NATS_PORT: '0', CELLFLOW_VIEWER_PORT: '0', CELLFLOW_PERIOD: '80' };
  const docker = async (...args) =>
    (await promisify(execFile)('docker', args, { cwd: folder, env: { ...process.env, ...variables } })).stdout;
  const compose = (...args) => docker('compose', '--project-name', name, ...args);
  const inside = (...args) => docker('exec', `${name}-cell-0-1-1`, ...args);
  onTestFinished(async () => {
    await compose('down', '--volumes', '--remove-orphans', '--timeout', '0');
    await docker('image', 'rm', name);
  });

  return {
    compose,
    inside,
    async write(document, ...flags) {
      writeFileSync(join(folder, 'compose.yml'), (await cellflow('compose', fileWith(document), ...flags)).stdout);
    },
    up: () =>
      new DockerComposeEnvironment(folder, 'compose.yml')
        .withProjectName(name)
        .withEnvironment(variables)
        .withDefaultWaitStrategy(Wait.forAll([]))
        .withWaitStrategy('coordinator-1', Wait.forLogMessage(/waiting for \d+ cells|resuming|standing by/))
        .withStartupTimeout(120_000)
        .up(),
    logs: (service) => compose('logs', '--no-log-prefix', service),
    /** Null while the server is away. A broken invariant or replay would end it with an error that has a result. */
    check: () =>
      inside('cellflow', 'check', '--json').then(JSON.parse, (error) => (error.stdout ? Promise.reject(error) : null)),
    async deliversMore() {
      const before = await eventually(() => this.check());
      const after = await eventually(async () => {
        const now = await this.check();
        return now?.delivered.blue > before.delivered.blue + 1 && now;
      });
      expect(after).toMatchObject({ violations: [], replay: { agrees: true } });
      return after;
    },
  };
}
