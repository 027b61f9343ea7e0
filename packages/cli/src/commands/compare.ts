import { formatInteger, formatList, type Overrides, POLICIES, printable } from '@cellflow/scenario';
import {
  COMPARED_MEASURE_NAMES,
  COMPARED_MEASURES,
  comparedPolicies,
  type Comparison,
  COMPARISON_FILES,
  comparisonFiles,
  comparisonJobs,
  OutputFolder,
  type OutputOptions,
  type PolicyResult,
  range,
  runComparison,
  SWEEP_LIMITS,
  usesSeed,
  withWorkers,
} from '@cellflow/sweep';
import { pluralize } from '@cellflow/trace';
import { Option } from 'commander';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import {
  collect,
  jsonOption,
  outOption,
  POLICY_CHOICES,
  runnableScenario,
  wholeNumber,
  withScenarioOptions,
} from '../options.ts';
import { printJson, printRows } from '../report.ts';
import { runOnWorkers, workersOption } from '../run-on-workers.ts';

interface Options extends Omit<Overrides, 'policy'>, OutputOptions {
  readonly policy?: readonly string[];
  readonly rounds: number;
  readonly seeds?: number;
  readonly workers?: number;
  readonly json?: boolean;
}

/** A column for each policy, with its means over the seeds. A measure that no policy has a value of is left out. */
function printTable(results: readonly PolicyResult[]): void {
  const rows = [
    ['', ...results.map(({ policy }) => printable(policy.label))],
    ...COMPARED_MEASURE_NAMES.filter((name) => results.some(({ stats }) => stats[name])).map((name) => {
      const { title, decimals } = COMPARED_MEASURES[name];
      const means = results.map(({ stats }) => stats[name]?.mean);
      const places = means.every((mean = 0) => Number.isInteger(mean)) ? 0 : decimals;
      return [title, ...means.map((mean) => mean?.toFixed(places) ?? '-')];
    }),
  ];
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  for (const row of rows)
    console.log(
      row.map((text, column) => (column === 0 ? text.padEnd(widthOf(0)) : text.padStart(widthOf(column)))).join('  '),
    );
}

/** What `--json` prints of one policy. Its keys are a public interface. */
function resultJson({ policy, stats, runs }: PolicyResult, { seeds }: Comparison): object {
  return {
    policy: policy.label,
    hash: policy.loaded?.compiled.hash,
    ...stats,
    runs: runs.map((run, index) => ({
      seed: seeds[index],
      ...Object.fromEntries(COMPARED_MEASURE_NAMES.map((name) => [name, COMPARED_MEASURES[name].of(run)])),
      ...run.summary,
    })),
  };
}

async function run(path: string, { policy = POLICIES, ...options }: Options): Promise<ExitCode> {
  const { rounds, out } = options;
  const { document, seed, schedule } = runnableScenario(path, options);
  const seeds = options.seeds === undefined ? [seed] : range(1, options.seeds);
  const comparison = { document, policies: comparedPolicies(policy), seeds, rounds };
  const output = out === undefined ? null : new OutputFolder(out, COMPARISON_FILES, options.overwrite);
  const [switchRound] = [...schedule].find(([round, actions]) => actions.policy && round <= rounds) ?? [];
  if (switchRound)
    console.error(
      `The scenario switches the policy in round ${switchRound}, so the runs differ in policy only until then.`,
    );

  const jobs = comparisonJobs(comparison);
  const hasIdleSeeds = seeds.length > 1 && !jobs.some(usesSeed);
  const results = await runOnWorkers(
    { name: path, runs: jobs.length, rounds, workers: options.workers, hasIdleSeeds },
    (runOptions) =>
      withWorkers(runOptions, async (workers) => {
        const measured = await runComparison(comparison, workers);
        output?.write(await comparisonFiles(comparison, measured, workers));
        return measured;
      }),
  );
  if (!results) return ExitCode.failed;

  const broken = results.flatMap((result) => result.runs).filter(({ summary }) => summary.violations.length > 0).length;
  if (options.json) {
    printJson({
      rounds,
      seeds,
      broken,
      policies: results.map((result) => resultJson(result, comparison)),
      files: output?.files,
    });
  } else {
    printTable(results);
    console.log();
    printRows([
      [
        'runs',
        `${formatInteger(rounds)} rounds, ${seeds.length > 1 ? `mean of ${seeds.length} seeds` : `seed ${seeds.join()}`}`,
      ],
      ['invariants', broken > 0 ? `BROKEN in ${pluralize(broken, 'run')}` : 'all five held in every run'],
      ['files', ...Object.values(output?.files ?? {})],
    ]);
  }
  return broken > 0 ? ExitCode.failed : ExitCode.ok;
}

export const compare: DefineCommand = (program, exitWith) => {
  const policies = new Option(
    '--policy <name>',
    `a policy to compare, given once for each: ${POLICY_CHOICES} (default: ${formatList(POLICIES, 'and')})`,
  ).argParser(collect);
  withScenarioOptions(program.command('compare'), policies)
    .description('simulate several policies on one scenario, with the same seeds and faults')
    .argument('<scenario>', 'a YAML or JSON scenario, or a Moving AI .map')
    .option('--rounds <n>', 'the length of each run', wholeNumber(1, SWEEP_LIMITS.rounds), 2500)
    .addOption(
      new Option('--seeds <n>', "run seeds 1 to n instead of the scenario's seed")
        .argParser(wholeNumber(1, SWEEP_LIMITS.seeds))
        .conflicts('seed'),
    )
    .addOption(workersOption())
    .addOption(outOption('write two plots and a table of the runs in this folder'))
    .option('--overwrite', 'replace those three files if they exist')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['compare examples/fairness.yaml', 'compare the built-in policies'],
        [
          'compare examples/crossing.yaml --policy ./mine.js --policy weave --out results',
          'compare yours with one, and plot them',
        ],
      ),
    )
    .action(async (path: string, options: Options) => exitWith(await run(path, options)));
};
