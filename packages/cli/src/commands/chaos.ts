import { rmSync } from 'node:fs';
import {
  Campaign,
  DEFAULT_FAULT_KINDS,
  DockerCluster,
  FAULT_KINDS,
  type FaultKind,
  ProcessCluster,
  type Verdict,
} from '@cellflow/chaos';
import { INVARIANTS } from '@cellflow/checker';
import { explainUndelivered } from '@cellflow/diagnosis';
import { createLiveFolder, leavesNothingToKeep } from '@cellflow/launcher';
import { InputError, type Overrides } from '@cellflow/scenario';
import { InvalidArgumentError } from 'commander';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import {
  cellsPerProcessOption,
  floorOptionsOf,
  jsonOption,
  outOption,
  periodOption,
  runnableScenario,
  wholeNumber,
  withScenarioOptions,
} from '../options.ts';
import { Progress } from '../progress.ts';
import { printJson, printRows, replayRow, type Row, summaryRows } from '../report.ts';
import { shellCommand } from '../shell-command.ts';

interface Options extends Overrides {
  readonly seconds: number;
  readonly faults?: readonly FaultKind[];
  readonly docker?: boolean;
  readonly period: number;
  readonly cellsPerProcess: number;
  readonly out?: string;
  readonly json?: boolean;
}

const DAY_SECONDS = 86_400;

/** The other name of the `duplicate` fault. Scripts rely on it: `--faults` accepts it, and `--json` uses it as the key. */
const DUPLICATE_ALIAS = 'twin';

/** Returns the kinds in the order of `FAULT_KINDS`, so that the order on the command line does not affect the draws. */
function parseFaults(text: string): FaultKind[] {
  const names = text
    .split(',')
    .map((name) => name.trim().toLowerCase())
    .map((name) => (name === DUPLICATE_ALIAS ? 'duplicate' : name));
  if (names.join() === 'all') return [...FAULT_KINDS];
  const kinds = FAULT_KINDS.filter((kind) => names.includes(kind));
  if (kinds.length === new Set(names).size) return kinds;
  throw new InvalidArgumentError(`Give all, or a comma-separated list of these: ${FAULT_KINDS.join(', ')}.`);
}

/** The faults to inject. Those that this platform lacks are left out of the default, and refused if asked for. */
function injectableFaults({ faults, docker }: Options, log: (text: string) => void): readonly FaultKind[] {
  if (docker) return faults ?? DEFAULT_FAULT_KINDS;
  const unavailable = ProcessCluster.unavailableFaults();
  for (const [kind, reason] of unavailable) {
    if (!faults) log(`Leaving out the fault ${kind}: ${reason}. --docker can inject it.`);
    else if (faults.includes(kind))
      throw new InputError(`Cannot inject the fault ${kind}: ${reason}. Remove it from --faults, or add --docker.`);
  }
  return faults ?? DEFAULT_FAULT_KINDS.filter((kind) => !unavailable.has(kind));
}

/** The command line that repeats this campaign. */
function repeatCommand(path: string | undefined, seed: number, options: Options): string {
  const { policy, seconds, faults, period, docker, cellsPerProcess } = options;
  const packing = cellsPerProcess > 1 ? { 'cells-per-process': cellsPerProcess } : {};
  const floor = Object.fromEntries(floorOptionsOf(options));
  const values = Object.entries({
    policy,
    ...floor,
    seed,
    seconds,
    period,
    faults: faults?.join(','),
    docker,
    ...packing,
  });
  const flags = values.flatMap(([name, value]) => {
    if (typeof value === 'boolean') return value ? [`--${name}`] : [];
    return value === undefined ? [] : [`--${name}`, String(value)];
  });
  return shellCommand(['chaos', ...(path === undefined ? [] : [path]), ...flags]);
}

function verdictRows({ summary, faults, divergence, recovery, falseDeaths, dropped, failure }: Verdict): Row[] {
  const counts = Object.entries(faults);
  const total = counts.reduce((sum, [, count]) => sum + count, 0);
  const broken = new Set(summary.violations.map(({ invariant }) => String(invariant)));
  const invariants = Object.entries(INVARIANTS).map(
    ([number, text]) => `${number} ${text}: ${broken.has(number) ? 'BROKEN' : 'held'}`,
  );
  const recoveries = Object.entries(recovery).map(
    ([kind, { medianMs, worstMs }]) => `${kind}: median ${medianMs} ms, worst ${worstMs} ms`,
  );
  return [
    ['faults', `${total}${total > 0 ? ` (${counts.map(([kind, count]) => `${kind} ${count}`).join(', ')})` : ''}`],
    ['rounds', String(summary.rounds)],
    ...summaryRows(summary).map((row): Row =>
      row[0] === 'invariants' ? ['invariants', ...invariants, ...(broken.size > 0 ? row.slice(1) : [])] : row,
    ),
    replayRow(divergence),
    ['recovery', ...recoveries],
    ['false deaths', String(falseDeaths)],
    ['dropped', `${dropped} messages, since the latest start of the coordinator`],
    ['failure', ...(failure === null ? [] : [failure])],
  ];
}

/** What `--json` prints. Its keys are a public interface. */
function verdictJson(verdict: Verdict, repeat: string): object {
  const { summary, recovery, falseDeaths, dropped, failure, interrupted, seconds, divergence, passed } = verdict;
  const faults = Object.fromEntries(
    Object.entries(verdict.faults).map(([kind, count]) => [kind === 'duplicate' ? DUPLICATE_ALIAS : kind, count]),
  );
  const replay = { agrees: !divergence, ...divergence };
  return { ...summary, faults, recovery, falseDeaths, dropped, failure, interrupted, seconds, replay, passed, repeat };
}

function outcomeOf({ passed, interrupted, summary }: Verdict): { text: string; exitCode: ExitCode } {
  if (!passed) return { text: 'FAILED', exitCode: ExitCode.failed };
  if (interrupted) return { text: 'interrupted; sound so far', exitCode: ExitCode.ok };
  if (summary.jammed > 0) return { text: 'passed, with a jam', exitCode: ExitCode.jammed };
  return { text: 'passed', exitCode: ExitCode.ok };
}

export const chaos: DefineCommand = (program, exitWith) => {
  withScenarioOptions(program.command('chaos'))
    .description('run a live grid under seeded faults, then heal, drain and check it')
    .argument('[scenario]', 'a scenario file (default: 8×8 with two crossing flows)')
    .option('--seconds <n>', 'how long to inject faults', wholeNumber(1, DAY_SECONDS), 30)
    .option(
      '--faults <list>',
      `the faults to inject: all, or a comma-separated list from ${FAULT_KINDS.join(', ')} (default: all but clear)`,
      parseFaults,
    )
    .option('--docker', 'run the grid in containers, using Docker Compose')
    .addOption(cellsPerProcessOption().conflicts('docker'))
    .addOption(periodOption(0))
    .addOption(outOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['chaos --policy platoon --seconds 60', 'inject faults into the default grid for a minute'],
        [
          'chaos examples/fairness.yaml --faults kill,partition --seed 7 --docker',
          'inject two kinds of fault into containers',
        ],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const { seconds, docker, period, cellsPerProcess, out, json } = options;
      const progress = new Progress();
      const log = (text: string): void => progress.log(text);
      const faults = injectableFaults(options, log);
      const scenario = runnableScenario(path, options);
      const folder = createLiveFolder(scenario, out, cellsPerProcess);
      const cluster = docker
        ? new DockerCluster(folder, period)
        : new ProcessCluster(folder, {
            periodMs: period,
            cellsPerProcess,
            partitions: faults.includes('partition'),
            log,
          });
      const campaign = new Campaign(cluster, { seconds, faults, log });
      const discard = (): void => {
        if (out === undefined) rmSync(folder.path, { recursive: true, force: true });
      };
      const verdict = await interruptibly(
        () => campaign.run(),
        () => campaign.interrupt(),
      ).catch((error: unknown) => {
        if (leavesNothingToKeep(error)) discard();
        else progress.log(`The run is kept in ${folder.path}`);
        throw error;
      });

      // The list decides what a seed draws, so a shortened default is spelled out.
      const listed = faults.length < DEFAULT_FAULT_KINDS.length ? faults : options.faults;
      const repeat = repeatCommand(path, scenario.seed, { ...options, faults: listed });
      const outcome = outcomeOf(verdict);
      if (json) printJson(verdictJson(verdict, repeat));
      else
        printRows([
          ...verdictRows(verdict),
          ['left', ...explainUndelivered(verdict.runChecker.gridState)],
          ['repeat', repeat],
          ['verdict', outcome.text],
        ]);
      if (verdict.passed) discard();
      else progress.log(`The run is kept in ${folder.path}`);
      exitWith(outcome.exitCode);
    });
};
