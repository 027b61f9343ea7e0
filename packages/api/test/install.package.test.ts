// Installs cellflow as a user would, and runs the main job from there. It needs the npm registry: `npm run test:package`.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { start } from '../../cli/test/cellflow.ts';
import { follow, STEPS, usesDocker } from '../../cli/test/tutorial.ts';
import { preloading } from '../../launcher/test/preload.ts';
import { eventually, scratch } from '../../launcher/test/support.ts';

const root = join(import.meta.dirname, '../../..');
/** Without what `npm run` has set for this project. */
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(config_local_prefix|package|lifecycle)/.test(name)),
);
const run = async (cwd, program, ...args) =>
  (await promisify(execFile)(program, args, { cwd, env, maxBuffer: 2 ** 26 })).stdout;

/** The tutorial begins by installing a tarball. The rest of it, up to Docker, is followed too. */
async function followTutorial(home) {
  const folder = scratch();
  await run(root, 'npm', 'pack', '--pack-destination', folder);
  const steps = STEPS.filter((step) => !usesDocker(step));
  expect(steps.length).toBeGreaterThan(10);
  const unset = Object.keys(process.env).filter((name) => !(name in env));
  await follow(
    steps.map((step) => ({ ...step, command: step.command.replace('path/to', folder) })),
    home,
    Object.fromEntries(unset.map((name) => [name, undefined])),
  );
  expect(readdirSync(join(home, 'results'))).toEqual(['deliveries.svg', 'measures.svg', 'runs.csv']);
  await run(home, 'npm', 'pkg', 'set', 'type=module');
}

async function installFromGit(home) {
  writeFileSync(join(home, 'package.json'), '{ "type": "module" }');
  await run(home, 'npm', 'install', `git+${pathToFileURL(root)}`);
}

test.each([
  ['a packed tarball, by way of the tutorial', followTutorial],
  ['a git URL', installFromGit],
])(
  'installed from %s, it runs the default grid with its viewer, and has its API, types and examples',
  async (_, install) => {
    const home = scratch();
    await install(home);
    const installed = join(home, 'node_modules/cellflow');
    expect(
      readdirSync(installed, { recursive: true }).filter((path) => /(^|\/)(test|packages|scripts)(\/|$)/.test(path)),
    ).toEqual([]);
    expect(['typescript', 'esbuild', 'vitest'].filter((tool) => existsSync(join(home, 'node_modules', tool)))).toEqual(
      [],
    );

    const bin = join(home, 'node_modules/.bin/cellflow');
    const withoutServer = { ...preloading('hide-installed-servers.js'), CELLFLOW_NATS_BINARY: '' };
    const up = start(['up', '--port', 0, '--rounds', 100, '--json'], withoutServer, { bin });
    const [url] = await eventually(() => /http:\/\/\S+/.exec(up.output.stderr));
    expect(await (await fetch(url)).text()).toContain('<title>');
    const simulated = JSON.parse(
      await run(home, bin, 'sim', join(installed, 'examples/crossing.yaml'), '--rounds', '100', '--json'),
    );
    expect(JSON.parse((await up.done).stdout)).toMatchObject({ rounds: 100, digest: simulated.digest });
    expect(up.output.stderr).toContain(`at ${join(installed, 'dist/server/bin/nats-server')} (bundled)`);
    expect(readFileSync(join(installed, 'dist/server/bin/nats-server')).length).toBeGreaterThan(1e6);

    const notice = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
    // One from each kind of bundle, an indirect dependency, the font and the server.
    for (const name of [
      'nats',
      'commander',
      'vega',
      'express',
      'esbuild-wasm',
      'preact',
      'tweetnacl',
      '@fontsource-variable/inter',
      'nats-server',
    ])
      expect(notice).toMatch(new RegExp(`^${name} [\\d.]+ \\(.+\\)$`, 'm'));
    expect(notice).toContain('SIL OPEN FONT LICENSE');

    expect(await run(home, bin, 'compose')).toMatch(/context: ".*node_modules\/cellflow"/);
    expect(await run(home, process.execPath, join(installed, 'examples/parcel-sorter/sorter.js'))).toContain(
      '9 parcels sorted, 0 invariants broken',
    );

    const program =
      "import { loadScenario, simulate } from 'cellflow';\nconst digest: number = simulate(loadScenario('a.yaml')).digest;\n";
    writeFileSync(join(home, 'program.ts'), program);
    const [, typedPolicy] = /^```ts\n(.*?)^```/ms.exec(readFileSync(join(installed, 'docs/own-policy.md'), 'utf8'));
    writeFileSync(join(home, 'onward.ts'), typedPolicy);
    const lane = join(installed, 'examples/tutorial/lane.yaml');
    expect(await run(home, bin, 'sim', lane, '--policy', './onward.ts', '--rounds', '100')).toMatch(/delivered +1\d /);
    const tsc = [
      join(root, 'node_modules/typescript/bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'nodenext',
      'program.ts',
      'onward.ts',
    ];
    const { stdout } = await run(home, process.execPath, ...tsc).catch((error) => error);
    expect(stdout.trim()).toMatch(/^program.ts\(2,7\): .*'string' is not assignable to type 'number'.$/);
  },
);
