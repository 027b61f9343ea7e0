// Times `cellflow validate` on Moving AI maps, and compares each map with the first:
//   npm run bench -- validate SMALL.map LARGE.map …
// A map's flows are the first 8 rows of NAME-random-1.scen, if that file is in the same folder.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { median } from './measure.ts';

const REPEATS = 5;
const COMMAND = fileURLToPath(new URL('../../bin/cellflow.js', import.meta.url));
/** A preloaded module that makes the command write its peak memory, in KiB, to file descriptor 3. */
const REPORT_PEAK_MEMORY = `data:text/javascript,import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

interface Sample {
  readonly seconds: number;
  readonly mebibytes: number;
  readonly stdout: string;
}

function sample(args: readonly string[]): Sample {
  const startedMs = performance.now();
  const { status, stdout, output } = spawnSync(process.execPath, ['--import', REPORT_PEAK_MEMORY, COMMAND, ...args], {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  if (status !== 0) process.exit(status ?? 1);
  return { seconds: (performance.now() - startedMs) / 1000, mebibytes: Number(output[3]) / 1024, stdout };
}

function validateArgs(map: string): string[] {
  const scen = map.replace(/\.map$/i, '-random-1.scen');
  return ['validate', map, '--json', ...(scen !== map && existsSync(scen) ? ['--scen', scen, '--take', '8'] : [])];
}

const maps = process.argv.slice(2);
if (maps.length === 0) {
  console.error('Name one or more .map files. The others are compared with the first.');
  process.exit(2);
}

// The commands are interleaved, so that changes in the machine's load affect them all equally.
const commands = [['--version'], ...maps.map(validateArgs)];
const passes = Array.from({ length: REPEATS }, () => commands.map(sample));
const [startUp, ...results] = commands.map((_, index): Sample => {
  const samples = passes.flatMap((pass) => pass[index] ?? []);
  const [seconds, mebibytes] = [samples.map((one) => one.seconds), samples.map((one) => one.mebibytes)];
  return { seconds: median(seconds), mebibytes: median(mebibytes), stdout: samples[0]?.stdout ?? '' };
});

const rounded = (value: number): number => Number(value.toPrecision(3));
const rows = results.map(({ seconds, mebibytes, stdout }, index) => {
  const { cells, routes } = JSON.parse(stdout) as { cells: number; routes: unknown[] };
  return {
    map: basename(maps[index] ?? ''),
    cells,
    flows: routes.length,
    seconds: rounded(seconds),
    'peak MiB': rounded(mebibytes),
    'time ratio': rounded(seconds / (results[0]?.seconds ?? NaN)),
    'memory ratio': rounded(mebibytes / (results[0]?.mebibytes ?? NaN)),
  };
});
console.table(rows);
if (startUp) {
  console.log(
    `Medians of ${REPEATS} runs. Start-up, ${rounded(startUp.seconds)} s and ${rounded(startUp.mebibytes)} MiB, is included.`,
  );
}
