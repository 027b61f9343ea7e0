// What watching costs: the time of a flat-out live run with messages recorded, and with the viewer served too, as a
// ratio to the same run with no observer.
//   npm run bench -- tracing [SCENARIO] [ROUNDS] [REPEATS]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '@cellflow/launcher';
import { median } from './measure.ts';

const [scenario = installedPath('examples', 'crossing.yaml'), rounds = '1000', repeats = '3'] = process.argv.slice(2);

const WAYS: Readonly<Record<string, readonly string[]>> = {
  'no observer': ['--no-view', '--no-trace'],
  traced: ['--no-view'],
  'traced, viewer served': ['--port', '0'],
};

interface Sample {
  readonly way: string;
  readonly seconds: number;
  readonly digest: string;
  readonly bytes: number;
}

function sample(way: string, flags: readonly string[]): Sample {
  const run = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
  try {
    const words = ['up', scenario, '--rounds', rounds, '--period', '0', '--json', '--out', run, ...flags];
    const output = execFileSync(process.execPath, [installedPath('bin', 'cellflow.js'), ...words], { stdio: 'pipe' });
    const { seconds, digest } = JSON.parse(output.toString()) as Sample;
    const messages = join(run, 'messages');
    const sizes = existsSync(messages) ? readdirSync(messages).map((name) => statSync(join(messages, name)).size) : [];
    return { way, seconds, digest, bytes: sizes.reduce((sum, size) => sum + size, 0) };
  } finally {
    rmSync(run, { recursive: true, force: true });
  }
}

// The ways take turns, so that a change in the machine's load falls on all of them.
const samples = Array.from({ length: Number(repeats) }, () =>
  Object.entries(WAYS).map(([way, flags]) => sample(way, flags)),
).flat();

const samplesOf = (way: string): Sample[] => samples.filter((one) => one.way === way);
const baseline = median(samplesOf('no observer').map(({ seconds }) => seconds));
console.table(
  Object.keys(WAYS).map((way) => {
    const times = samplesOf(way).map(({ seconds }) => seconds);
    return {
      way,
      'median seconds': median(times),
      range: `${Math.min(...times)} to ${Math.max(...times)}`,
      ratio: Number((median(times) / baseline).toFixed(2)),
      'recorded bytes a round': Math.round(median(samplesOf(way).map(({ bytes }) => bytes)) / Number(rounds)),
    };
  }),
);
const agree = new Set(samples.map(({ digest }) => digest)).size === 1;
console.log(agree ? 'All runs have the same digest.' : 'THE DIGESTS DIFFER.');
process.exitCode = agree ? 0 : 1;
