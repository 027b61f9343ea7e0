// Compares the policies with each other and with central PIBT, on Moving AI maps with endless flows. With --drain, each
// run goes on until the floor is empty, and a second table gives the waits and drains with and without crashes.
import { InputError, POLICIES, type PolicyName } from '@cellflow/scenario';
import { printDrainHeader, printDrainRow } from './compare/drain-table.ts';
import { type FullLoadRun, runAtFullLoad, type RunSettings } from './compare/full-load.ts';
import { loadWorkloads, MAP_OPTIONS, scenarioFor, type Workload } from './compare/maps.ts';
import { parseCommandLine, parseInteger, parseIntegers, parsePolicies, runBenchmark } from './compare/options.ts';
import { comparesCpu, type ThroughputRow, ThroughputTable } from './compare/throughput-table.ts';
import { pibtBaselines } from './pibt.ts';

const CHOICES = [...POLICIES, 'pibt'] as const;
const USAGE = `throughput MAP... [--flows 8,32] [--policies ${CHOICES.join()}] [--rounds 5000] [--seed 1] [--skip 0]
  [--drain [--crashes 0,12] [--max-drain ROUNDS]]`;

/** Each policy first runs this long unmeasured, so that its CPU time does not include compiling its code. */
const WARM_UP_ROUNDS = 1000;

interface Options {
  readonly workloads: readonly Workload[];
  readonly policies: readonly PolicyName[];
  readonly withPibt: boolean;
  /** The settings of the runs in the first table. */
  readonly settings: RunSettings;
  /** The second table has a row for each of these numbers. Empty without `--drain`. */
  readonly crashCounts: readonly number[];
}

function readOptions(): Options {
  const { values, positionals } = parseCommandLine({
    allowPositionals: true,
    options: {
      ...MAP_OPTIONS,
      flows: { type: 'string', default: '8,32' },
      policies: { type: 'string', default: CHOICES.join() },
      drain: { type: 'boolean', default: false },
      crashes: { type: 'string' },
      'max-drain': { type: 'string' },
    },
  });
  const chosen = parsePolicies(values.policies, CHOICES);
  const policies = chosen.filter((name) => name !== 'pibt');
  if (values.drain && policies.length === 0)
    throw new InputError('--drain: PIBT is not drained. Add a policy to --policies.');
  for (const option of ['crashes', 'max-drain'] as const)
    if (!values.drain && values[option] !== undefined)
      throw new InputError(`--${option}: it applies only to drains. Add --drain.`);

  const limit = values['max-drain'] === undefined ? Infinity : parseInteger('max-drain', values['max-drain'], 1);
  // A shorter run has no round between 20% and 80% of its length, when crashes happen.
  const rounds = parseInteger('rounds', values.rounds, 2);
  return {
    policies,
    withPibt: chosen.includes('pibt'),
    settings: { rounds, crashes: 0, maxDrainRounds: values.drain ? limit : 0 },
    crashCounts: values.drain ? parseIntegers('crashes', values.crashes ?? '0,12', 0) : [],
    workloads: loadWorkloads(positionals, values).flat(),
  };
}

function runEach(policies: readonly PolicyName[], workload: Workload, settings: RunSettings): FullLoadRun[] {
  return policies.map((policy) => runAtFullLoad(scenarioFor(workload, policy), settings));
}

function compareThroughputs({ workloads, policies, withPibt, settings }: Options): ThroughputRow[] {
  const { rounds } = settings;
  const table = new ThroughputTable(policies, withPibt, rounds);
  table.printHeader();
  if (workloads[0] && comparesCpu(policies))
    runEach(policies, workloads[0], { rounds: Math.min(rounds, WARM_UP_ROUNDS), crashes: 0, maxDrainRounds: 0 });
  const rows = workloads.map((workload) => {
    const runs = runEach(policies, workload, settings);
    const row = { workload, runs, pibt: withPibt ? pibtBaselines(workload.scenario, rounds) : null };
    table.printRow(row);
    return row;
  });
  table.printMeans();
  return rows;
}

/** The runs with no crashes are those of the first table, and are not repeated. */
function compareDrains({ policies, settings, crashCounts }: Options, rows: readonly ThroughputRow[]): void {
  printDrainHeader(policies);
  for (const { workload, runs } of rows) {
    for (const crashes of crashCounts) {
      const withCrashes = { ...settings, crashes };
      printDrainRow(workload, withCrashes, crashes === 0 ? runs : runEach(policies, workload, withCrashes));
    }
  }
}

runBenchmark(USAGE, () => {
  const options = readOptions();
  const rows = compareThroughputs(options);
  if (options.crashCounts.length > 0) compareDrains(options, rows);
});
