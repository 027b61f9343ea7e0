import { RunChecker, RunFolder } from '@cellflow/history';
import { MANY_CELLS_FLAGS, setV8Flags } from '@cellflow/runtime';
import type { Overrides } from '@cellflow/scenario';
import { simulatedRounds } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import { drainOption, jsonOption, outOption, runnableScenario, wholeNumber, withScenarioOptions } from '../options.ts';
import { Progress, progressLine } from '../progress.ts';
import { reportRun } from '../report.ts';

interface Options extends Overrides {
  readonly rounds: number;
  readonly drain?: boolean;
  readonly out?: string;
  readonly json?: boolean;
}

export const sim: DefineCommand = (program, exitWith) => {
  withScenarioOptions(program.command('sim'))
    .description('simulate a scenario in one process, as fast as possible')
    .argument('<scenario>', 'a YAML or JSON scenario, or a Moving AI .map')
    .option('--rounds <n>', 'stop after this round', wholeNumber(0), 2500)
    .addOption(drainOption())
    .addOption(outOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['sim examples/crossing.yaml', 'simulate 2,500 rounds of two crossing flows'],
        ['sim examples/lane.yaml --policy ./examples/tutorial/greedy.js', 'simulate a policy of your own'],
        [
          'sim examples/fairness.yaml --rounds 500 --drain --out runs/fair',
          'drain the floor at the end, and record the history',
        ],
      ),
    )
    .action((path: string, options: Options) => {
      const { rounds, drain = false, out, json } = options;
      const scenario = runnableScenario(path, options);
      const folder = out === undefined ? null : RunFolder.create(out, scenario, { live: false });
      setV8Flags(MANY_CELLS_FLAGS);
      const runChecker = new RunChecker(scenario);
      const progress = new Progress();
      const records = simulatedRounds(runChecker, { rounds, drain });
      const startedMs = performance.now();
      try {
        for (const record of records) {
          folder?.append(record);
          progress.update(() => ({ line: progressLine(runChecker) }));
        }
      } finally {
        // The rounds before a policy's mistake show how it came about.
        folder?.close();
        progress.clear();
      }
      exitWith(reportRun(runChecker, { seconds: (performance.now() - startedMs) / 1000, drained: drain, json }));
    });
};
