import { rmSync } from 'node:fs';
import { Campaign, ContainerArena, FAULT_KINDS, type FaultKind, ProcessArena, type Verdict } from '@cellflow/chaos';
import { INVARIANTS } from '@cellflow/checker';
import { explainUndelivered } from '@cellflow/diagnosis';
import { createLiveFolder } from '@cellflow/launcher';
import { InputError, type Overrides } from '@cellflow/scenario';
import { InvalidArgumentError } from 'commander';
import { type DefineCommand, examples, ExitCode } from '../define.ts';
import { interruptibly } from '../interrupt.ts';
import { jsonOption, outOption, periodOption, runnableScenario, wholeNumber, withScenarioOptions } from '../options.ts';
import { Progress } from '../progress.ts';
import { printJson, printRows, replayRow, type Row, summaryRows } from '../report.ts';

interface Options extends Overrides {
  readonly seconds: number;
  readonly faults?: FaultKind[];
  readonly docker?: boolean;
  readonly period: number;
  readonly out?: string;
  readonly json?: boolean;
}

const DAY_SECONDS = 86_400;

function parseFaults(text: string): FaultKind[] {
  const names = text.split(',').map((name) => name.trim().toLowerCase());
  const kinds = FAULT_KINDS.filter((kind) => names.includes(kind));
  if (kinds.length === new Set(names).size) return kinds;
  throw new InvalidArgumentError(`Give some of these, with commas between: ${FAULT_KINDS.join(', ')}.`);
}

const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

function commandLine(
  path: string | undefined,
  seed: number,
  { policy, scen, take, seconds, faults, period, docker }: Options,
): string {
  const values = Object.entries({ policy, scen, take, seed, seconds, period, faults: faults?.join(',') });
  const flags = values.flatMap(([name, value]) => (value === undefined ? [] : [`--${name}`, String(value)]));
  return ['cellflow', 'chaos', ...(path === undefined ? [] : [path]), ...flags, ...(docker ? ['--docker'] : [])]
    .map(shellWord)
    .join(' ');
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

export const chaos: DefineCommand = (program, exitWith) => {
  withScenarioOptions(program.command('chaos'))
    .description('run a live grid under seeded faults, then heal, drain and check it')
    .argument('[scenario]', 'a scenario (default: 8×8 with two crossing flows)')
    .option('--seconds <n>', 'how long to inject faults', wholeNumber(1, DAY_SECONDS), 30)
    .option('--faults <list>', `some of ${FAULT_KINDS.join(', ')} (default: all)`, parseFaults)
    .option('--docker', 'on containers, with Docker Compose')
    .addOption(periodOption(0))
    .addOption(outOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['chaos --policy platoon --seconds 60', 'a minute of every kind of fault on the default grid'],
        ['chaos examples/fairness.yaml --faults kill,partition --seed 7 --docker', 'two kinds, on containers'],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const { seconds, faults = FAULT_KINDS, docker, period, out, json } = options;
      const scenario = runnableScenario(path, options);
      const folder = createLiveFolder(scenario, out);
      const progress = new Progress();
      const arena = docker
        ? new ContainerArena(folder, period)
        : new ProcessArena(folder, period, faults.includes('partition'));
      const campaign = new Campaign(arena, { seconds, faults, say: (text) => progress.say(text) });
      const discard = (): void => {
        if (out === undefined) rmSync(folder.path, { recursive: true, force: true });
      };
      const verdict = await interruptibly(
        () => campaign.run(),
        () => campaign.interrupt(),
      ).catch((error: unknown) => {
        if (error instanceof InputError) discard();
        throw error;
      });

      const { summary, divergence, passed, runChecker, ...rest } = verdict;
      const repeat = commandLine(path, scenario.seed, options);
      const ending = !passed
        ? 'FAILED'
        : verdict.interrupted
          ? 'interrupted; sound so far'
          : summary.jammed > 0
            ? 'passed, with a jam'
            : 'passed';
      if (json) printJson({ ...summary, ...rest, replay: { agrees: !divergence, ...divergence }, passed, repeat });
      else
        printRows([
          ...verdictRows(verdict),
          ['left', ...explainUndelivered(runChecker.gridState)],
          ['repeat', repeat],
          ['verdict', ending],
        ]);
      if (passed) discard();
      else progress.say(`The run is kept in ${folder.path}`);
      exitWith(
        !passed ? ExitCode.failed : summary.jammed > 0 && !verdict.interrupted ? ExitCode.jammed : ExitCode.fine,
      );
    });
};
