import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { createProgram } from '@cellflow/cli';
import { expect, test } from 'vitest';
import { referencePages } from '../../../scripts/reference.ts';
import { scratch } from '../../launcher/test/support.ts';

const root = join(import.meta.dirname, '../../..');
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(page, 'utf8');
const blocks = (language) =>
  pages.flatMap((page) =>
    Array.from(read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), ([, code]) => [page, code]),
  );
const node = async (file, cwd) => (await promisify(execFile)(process.execPath, [file], { cwd })).stdout;

test.each(blocks('js'))('an example in %s prints what its comments say', async (_, code) => {
  const home = scratch();
  mkdirSync(join(home, 'node_modules'));
  symlinkSync(root, join(home, 'node_modules/cellflow'));
  symlinkSync(join(root, 'node_modules/nats'), join(home, 'node_modules/nats'));
  writeFileSync(join(home, 'example.mjs'), code);
  const promised = Array.from(code.matchAll(/^console\.log\(.*\); \/\/ (.*)$/gm), ([, line]) => `${line}\n`);
  expect(promised).not.toEqual([]);
  expect(await node('example.mjs', home)).toBe(promised.join(''));
});

test("the tutorial's code is that of its example files", () => {
  const files = ['greedy.js', 'routes.js', 'lights.js', 'careful.js'].map((name) => read(`examples/tutorial/${name}`));
  const shown = blocks('javascript').filter(([page]) => page === 'docs/tutorial.md');
  expect(shown.map(([, code]) => files.findIndex((file) => file.includes(code)))).toEqual([0, 1, 2, 3]);
});

test('the parcel sorter sorts every parcel to its chute', async () => {
  const lines = (await node('examples/parcel-sorter/sorter.js', root)).trim().split('\n');
  expect(lines.pop()).toBe('9 parcels sorted, 0 invariants broken');
  expect(new Set(lines.map((line) => line.replace(/^parcel-\d for (\w+) .* (\S+)$/, '$1 $2')))).toEqual(
    new Set(['Aberdeen 2-0', 'Brighton 3-2', 'Lisbon 4-0']),
  );
});

test('every command line in the manual names a real command, real flags and real examples', () => {
  const { commands } = createProgram(() => {});
  const lines = blocks('(?:sh|console)').flatMap(([, code]) =>
    Array.from(code.matchAll(/(?:^|\s)cellflow ([a-z]+)([^#|\n]*)/g)),
  );
  expect(lines.length).toBeGreaterThan(20);
  for (const [line, name, rest] of lines) {
    const known = commands.find((command) => command.name() === name)?.options.map(({ long }) => long);
    expect(known, line).toEqual(expect.arrayContaining(rest.match(/--[a-z-]+/g) ?? []));
    for (const path of rest.match(/examples\/\S+/g) ?? []) expect(existsSync(path), line).toBe(true);
  }
});

test.each(pages)('every link in %s leads somewhere', (page) => {
  const anchorsOf = (file) =>
    Array.from(read(file).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)).filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the pages that are made from the code are up to date (npm run reference)', async () => {
  for (const [page, text] of Object.entries(await referencePages())) expect(read(page)).toBe(text);
});
