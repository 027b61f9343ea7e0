// Runs the benchmarks. Each prints its figures beside a baseline that it measures in the same run.
//
//   npm run bench                               the live grid, recovery, scaling and a user's policy
//   npm run bench -- MAP [LARGE_MAP]            also the simulator, and the ratios to the release, on Moving AI maps
//   npm run bench -- NAME [ARGUMENT...]         one benchmark, named after its file in this folder
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { bundle, forNode } from '../bundle.js';

const fileOf = (name) => join(import.meta.dirname, `${name}.ts`);
const args = process.argv.slice(2);
const [map, largeMap] = args;

const runs =
  map && existsSync(fileOf(map))
    ? [args]
    : [
        ['live'],
        ['recovery'],
        ['scaling'],
        ['own-policy'],
        ...(map ? [['sleeping', map]] : []),
        ...(largeMap
          ? [
              ['large', largeMap],
              ['release', map, largeMap],
            ]
          : []),
      ];

/**
 * These benchmarks run only the simulator, in their own process. So they do not need dist/, and are bundled like the shipped
 * code. The tsx loader would add overhead to every closure.
 */
const SIMULATED = ['scaling', 'sleeping', 'large', 'throughput', 'trips', 'jams', 'one-way', 'inputs'];

if (runs.some(([name]) => !SIMULATED.includes(name))) await import('../build.js');

async function programOf(name) {
  if (!SIMULATED.includes(name)) return ['--import', 'tsx', fileOf(name)];
  const { outputs } = await bundle({
    ...forNode,
    entryPoints: [fileOf(name)],
    outdir: 'node_modules/.cache/bench',
    outExtension: { '.js': '.mjs' },
  });
  return outputs.filter((path) => path.endsWith('.mjs'));
}

for (const [name, ...rest] of runs) {
  console.log(`\n${name}`);
  const { status } = spawnSync(process.execPath, ['--expose-gc', ...(await programOf(name)), ...rest], {
    stdio: 'inherit',
  });
  if (status !== 0) process.exitCode = 1;
}
if (!map) console.log('\nFor the benchmarks on maps, name a Moving AI .map that has its -random-1.scen beside it.');
