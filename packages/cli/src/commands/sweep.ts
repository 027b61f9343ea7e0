import {
  EXPERIMENTS,
  loadSweep,
  MEASURES,
  Output,
  type OutputOptions,
  runSweep,
  SWEEP_LIMITS,
  type SweepOverrides,
  usesSeed,
} from '@cellflow/sweep';
import { pluralize } from '@cellflow/trace';
import { Option } from 'commander';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { jsonOption, policyOption, wholeNumber } from '../options.ts';
import { printJson, printRows } from '../report.ts';
import { runOnWorkers, workersOption } from '../run-on-workers.ts';

interface Options extends SweepOverrides, OutputOptions {
  readonly workers?: number;
  readonly json?: boolean;
}

async function run(nameOrPath: string, options: Options): Promise<ExitCode> {
  const plan = loadSweep(nameOrPath, options);
  const output = new Output(plan, options);
  const runs = plan.points.length * plan.seeds.length;
  const hasIdleSeeds = plan.seeds.length > 1 && !plan.points.some(usesSeed);
  const workload = { name: plan.name, runs, rounds: plan.rounds, workers: options.workers, hasIdleSeeds };
  const startedMs = performance.now();
  const outcome = await runOnWorkers(workload, (runOptions) => runSweep(plan, runOptions));
  if (!outcome) return ExitCode.failed;
  output.write(outcome);

  const seconds = (performance.now() - startedMs) / 1000;
  const summaries = outcome.results.flatMap((result) => result.runs);
  const broken = summaries.filter(({ violations }) => violations.length > 0).length;
  const jammed = summaries.filter((summary) => summary.jammed > 0).length;
  const { files } = output;
  if (options.json) printJson({ runs, broken, jammed, files, seconds: Number(seconds.toFixed(3)) });
  else {
    printRows([
      ['runs', `${runs} in ${seconds.toFixed(1)} s${jammed > 0 ? `; ${jammed} jammed` : ''}`],
      ['invariants', broken > 0 ? `BROKEN in ${pluralize(broken, 'run')}` : 'all five held in every run'],
      ['plot', files.plot],
      ['tables', files.summary, files.runs],
    ]);
  }
  return broken > 0 ? ExitCode.failed : ExitCode.ok;
}

export const sweep: DefineCommand = (program, exitWith) => {
  program
    .command('sweep')
    .description('simulate a scenario over a range of parameters, and write tables and a plot')
    .argument('<experiment>', `a sweep file, or one of the paper's experiments: ${EXPERIMENTS.join(', ')}`)
    .addOption(policyOption())
    .option('--rounds <n>', "override the sweep's number of rounds", wholeNumber(1, SWEEP_LIMITS.rounds))
    .option('--seeds <n>', "run seeds 1 to n instead of the sweep's own seeds", wholeNumber(1, SWEEP_LIMITS.seeds))
    .addOption(new Option('--plot <measure>', "plot this measure instead of the sweep's own").choices(MEASURES))
    .addOption(workersOption())
    .option('--out <dir>', 'write the files in this folder (default: a new one under runs/)')
    .option('--overwrite', "replace the sweep's three output files if they exist")
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['sweep length', "plot throughput against path length, with the authors' recorded points"],
        ['sweep examples/sweeps/batch.yaml --out results', 'run your own sweep file'],
      ),
    )
    .action(async (nameOrPath: string, options: Options) => exitWith(await run(nameOrPath, options)));
};
