// Measures the cost of observing. It times a live run at full speed with messages recorded, and with the viewer served
// as well, relative to the same run with no observer.
//   npm run bench -- tracing [SCENARIO] [ROUNDS] [REPEATS]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { median } from './measure.ts';

const [scenario = installedPath('examples', 'crossing.yaml'), rounds = '1000', repeats = '3'] = process.argv.slice(2);

const MODES: Readonly<Record<string, readonly string[]>> = {
  'no observer': ['--no-view', '--no-trace'],
  traced: ['--no-view'],
  'traced, viewer served': ['--port', '0'],
};

interface Sample {
  readonly mode: string;
  readonly seconds: number;
  readonly digest: string;
  readonly bytes: number;
}

function sample(mode: string, flags: readonly string[]): Sample {
  const run = mkdtempSync(join(tmpdir(), 'cellflow-bench-'));
  try {
    const args = ['up', scenario, '--rounds', rounds, '--period', '0', '--json', '--out', run, ...flags];
    const output = execFileSync(process.execPath, [installedPath('bin', 'cellflow.js'), ...args], { stdio: 'pipe' });
    const { seconds, digest } = JSON.parse(output.toString()) as Sample;
    const messages = join(run, 'messages');
    const sizes = existsSync(messages) ? readdirSync(messages).map((name) => statSync(join(messages, name)).size) : [];
    return { mode, seconds, digest, bytes: sizes.reduce((sum, size) => sum + size, 0) };
  } finally {
    rmSync(run, { recursive: true, force: true });
  }
}

// The modes are interleaved, so that changes in the machine's load affect them all equally.
const samples = Array.from({ length: Number(repeats) }, () =>
  Object.entries(MODES).map(([mode, flags]) => sample(mode, flags)),
).flat();

const samplesOf = (mode: string): Sample[] => samples.filter((one) => one.mode === mode);
const baseline = median(samplesOf('no observer').map(({ seconds }) => seconds));
console.table(
  Object.keys(MODES).map((mode) => {
    const times = samplesOf(mode).map(({ seconds }) => seconds);
    return {
      mode,
      'median seconds': median(times),
      range: `${Math.min(...times)} to ${Math.max(...times)}`,
      ratio: Number((median(times) / baseline).toFixed(2)),
      'recorded bytes a round': Math.round(median(samplesOf(mode).map(({ bytes }) => bytes)) / Number(rounds)),
    };
  }),
);
const agree = new Set(samples.map(({ digest }) => digest)).size === 1;
console.log(agree ? 'All runs have the same digest.' : 'THE DIGESTS DIFFER.');
process.exitCode = agree ? 0 : 1;
