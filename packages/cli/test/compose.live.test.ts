import { readFileSync } from 'node:fs';
import { runIdOf } from '@cellflow/runtime';
import { buildScenario, parseScenario } from '@cellflow/scenario';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { cellflow, fileWith } from './cellflow.ts';

test.each([
  ['docker-compose.yml', []],
  ['deploy/cluster.yml', ['--cluster', '--context', '..']],
])('%s is what `cellflow compose` prints, publishes on loopback only, and holds no credential', async (file, flags) => {
  const committed = readFileSync(file, 'utf8');
  expect((await cellflow('compose', ...flags)).stdout).toBe(committed);
  const services = Object.entries(parse(committed, { merge: true, maxAliasCount: -1 }).services);
  expect(services.filter(([name]) => name.startsWith('cell-'))).toHaveLength(64);
  expect(services.filter(([, { build }]) => build)).toHaveLength(1);
  expect(services.flatMap(([, { ports = [] }]) => ports).map((port) => port.split(':')[0])).toEqual([
    '127.0.0.1',
    '127.0.0.1',
  ]);
  expect(committed).not.toMatch(/TOKEN:|password|--auth|docker\.sock/i);
});

test("a color's name reaches the containers unchanged, even if it contains YAML or Compose syntax", async () => {
  const names = ['${HOME} $$ "q" \'s\' #x: |', '*anchor, [é] {😀} \\n', '1e3'];
  const document = {
    layout: { map: '..\n.#' },
    colors: names.map((name) => ({ name, sources: ['0-0'], targets: ['1-0'] })),
  };
  const { services } = parse((await cellflow('compose', fileWith(document))).stdout, { merge: true });
  const written = services['cell-0-1'].environment.CELLFLOW_SCENARIO;
  expect(written.replaceAll('$$', '')).not.toContain('$');
  const received = parseScenario(written.replaceAll('$$', () => '$'));
  expect(received.colors.map(({ name }) => name)).toEqual(names);
  expect(runIdOf(received)).toBe(runIdOf(buildScenario(document)));
});
