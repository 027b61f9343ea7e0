import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findServer } from '../../launcher/src/server-places.ts';
import { scratch } from '../../launcher/test/support.ts';
import { json } from './cellflow.ts';
import { crlfTree } from './crlf-tree.ts';

const root = join(import.meta.dirname, '../../..');

test('with the settings of Git for Windows, a checkout has the same bytes in every file', () => {
  const git = (...args) => execFileSync('git', args, { cwd: root, encoding: 'utf8' });
  const [windows, unix] = ['true', 'false'].map((autocrlf) => {
    const folder = scratch();
    git('-c', `core.autocrlf=${autocrlf}`, 'checkout-index', '--all', `--prefix=${folder}/`);
    return folder;
  });
  const names = git('ls-files', '-z').split('\0').filter(Boolean);
  expect(names).toContain('bin/cellflow.js');
  expect(names.filter((name) => !readFileSync(join(windows, name)).equals(readFileSync(join(unix, name))))).toEqual([]);
  expect(git('check-attr', 'text', 'packages/api/test/fixtures/surface.txt')).toMatch(/text: unset$/m);
});

test('a tree with CRLF line ends builds, and its examples give the same results', async () => {
  const tree = crlfTree();
  // The workspace's packages must be the tree's own, and not those that node_modules links to.
  mkdirSync(join(tree, 'packages/node_modules'));
  symlinkSync(join(tree, 'packages'), join(tree, 'packages/node_modules/@cellflow'));
  symlinkSync(join(root, 'node_modules'), join(tree, 'node_modules'));
  const env = { ...process.env, CELLFLOW_NATS_BINARY: findServer() };
  const node = (...args) => execFileSync(process.execPath, args, { cwd: tree, env, encoding: 'utf8' });
  node('scripts/build.js');
  expect(readFileSync(join(tree, 'dist/cell.js.map'), 'utf8')).toContain('"../packages/runtime/src/');

  const examples = readdirSync(join(tree, 'examples')).filter((name) => name.endsWith('.yaml'));
  expect(examples).not.toEqual([]);
  for (const name of examples) {
    const args = ['sim', `examples/${name}`, '--rounds', '30'];
    const { digest } = JSON.parse(node('bin/cellflow.js', ...args, '--json'));
    expect(await json(...args), name).toMatchObject({ code: 0, digest });
  }
  expect(node('examples/parcel-sorter/sorter.js')).toContain('9 parcels sorted, 0 invariants broken');
});
