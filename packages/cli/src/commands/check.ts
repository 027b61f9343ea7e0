import { explainBlockedSources, explainUndelivered } from '@cellflow/diagnosis';
import { Audit } from '@cellflow/simulator';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withRun } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { explainJams, printJson, printRows, replayRow, summaryRows } from '../report.ts';

export const check: DefineCommand = (program, exitWith) => {
  withServerOptions(program.command('check'), NATS_OPTION_HELP)
    .description("check a run's history against the five invariants, and replay it in the simulator")
    .argument('[run]', RUN_ARGUMENT_HELP)
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['check runs/first', 'check a recorded run, whether or not it has finished'],
        ['check --nats nats://127.0.0.1:4222', 'check a running grid, up to its latest round'],
      ),
    )
    .action(async (path: string | undefined, options: ServerOptions & { readonly json?: boolean }) => {
      const { runChecker, divergence } = await withRun(resolveRun(path, options), (run) => Audit.of(run));
      const summary = runChecker.summary();
      if (options.json) printJson({ ...summary, replay: { agrees: !divergence, ...divergence } });
      else
        printRows([
          ['rounds', String(summary.rounds)],
          ...summaryRows(summary),
          replayRow(divergence),
          ['left', ...explainUndelivered(runChecker.gridState)],
          ['blocked', ...explainBlockedSources(runChecker.gridState, runChecker.tripTracker.sources())],
          ['problem', ...explainJams(runChecker)],
        ]);
      if (divergence || summary.violations.length > 0) exitWith(ExitCode.failed);
    });
};
