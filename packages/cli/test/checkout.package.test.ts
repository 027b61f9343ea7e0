// What a contributor sees after editing the source. Each test edits a copy of the checkout.
import { spawnSync } from 'node:child_process';
import { appendFileSync, cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';

const root = join(import.meta.dirname, '../../..');

function copyOfCheckout() {
  const copy = scratch();
  for (const name of [
    'bin',
    'dist',
    'examples',
    'packages',
    'scripts',
    'package.json',
    'package-lock.json',
    'tsconfig.json',
  ])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(copy, 'node_modules'));
  return {
    path: (name) => join(copy, name),
    cellflow: (...args) => spawnSync(process.execPath, ['bin/cellflow.js', ...args], { cwd: copy, encoding: 'utf8' }),
  };
}

/** Inserts a line after the first one that matches, and returns the new line's number. */
function insertAfter(file, pattern, line) {
  const lines = readFileSync(file, 'utf8').split('\n');
  const index = lines.findIndex((text) => pattern.test(text));
  expect(index).not.toBe(-1);
  writeFileSync(file, lines.toSpliced(index + 1, 0, line).join('\n'));
  return index + 2;
}

test('the command rebuilds after an edit and only then, and a broken edit runs nothing', () => {
  const { path, cellflow } = copyOfCheckout();
  expect(cellflow('--version')).toMatchObject({ status: 0, stderr: '' });

  appendFileSync(path('packages/cli/src/index.ts'), "console.log('edited');\n");
  const rebuilt = { status: 0, stdout: expect.stringMatching(/^edited\n[\d.]+\n$/) };
  expect(cellflow('--version')).toMatchObject({ ...rebuilt, stderr: expect.stringContaining('building') });
  expect(cellflow('--version')).toMatchObject({ ...rebuilt, stderr: '' });

  appendFileSync(path('packages/cli/src/index.ts'), 'const = 1;\n');
  expect(cellflow('--version')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/packages\/cli\/src\/index\.ts:\d+[^]*The build failed/),
  });
});

test('a stack trace names the source, in the command and in a process that it starts', () => {
  const { path, cellflow } = copyOfCheckout();
  const bug = "throw new TypeError('planted');";
  const [command, program] = ['packages/cli/src/commands/validate.ts', 'packages/launcher/src/programs/coordinator.ts'];
  const commandLine = insertAfter(path(command), /\.action\(.*\{$/, bug);
  const programLine = insertAfter(path(program), /^runAsChild\(/, bug);

  expect(cellflow('validate', 'examples/lane.yaml').stderr).toContain(`${command}:${commandLine}:`);
  expect(cellflow('up', 'examples/lane.yaml', '--no-view', '--out', 'run')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('The coordinator failed: planted\nSee run/log.jsonl.'),
  });
  expect(readFileSync(path('run/log.jsonl'), 'utf8')).toContain(`${program}:${programLine}:`);
});
