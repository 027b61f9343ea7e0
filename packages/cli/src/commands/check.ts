import { explainBlockedSources, explainUndelivered } from '@cellflow/diagnosis';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { whyNoReplay } from '@cellflow/scenario';
import { Audit } from '@cellflow/simulator';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withRun } from '../open-run.ts';
import { jsonOption, policyOfRunOption, type ServerOptions, withServerOptions } from '../options.ts';
import { explainJams, printJson, printRows, replayRow, summaryRows } from '../report.ts';

const DETERMINISM_HINT = 'The policy may not be deterministic. `cellflow verify` looks for the cause.';

interface Options extends ServerOptions {
  readonly policy?: string;
  readonly json?: boolean;
}

export const check: DefineCommand = (program, exitWith) => {
  withServerOptions(program.command('check'), NATS_OPTION_HELP)
    .description("check a run's history against the five invariants, and replay it in the simulator")
    .argument('[run]', RUN_ARGUMENT_HELP)
    .addOption(policyOfRunOption())
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['check runs/first', 'check a recorded run, whether or not it has finished'],
        ['check runs/mine --policy ./mine.js', 'replay a run of your own policy too'],
        ['check --nats nats://127.0.0.1:4222', 'check a running grid, up to its latest round'],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const target = resolveRun(path, options);
      const { runChecker, divergence, replay } = await withRun(
        target,
        (run) => Audit.of(run),
        loadPolicyOfRun(options.policy),
      );
      const { policyHash } = runChecker.gridState.scenario;
      const notReplayed = whyNoReplay(runChecker.gridState.scenario);
      const summary = runChecker.summary();
      if (options.json) printJson({ ...summary, replay });
      else
        printRows([
          ['rounds', String(summary.rounds)],
          ...summaryRows(summary),
          notReplayed === null
            ? [...replayRow(divergence), ...(divergence && policyHash ? [DETERMINISM_HINT] : [])]
            : ['replay', `not run. ${notReplayed}`],
          ['left', ...explainUndelivered(runChecker.gridState)],
          ['blocked', ...explainBlockedSources(runChecker.gridState, runChecker.tripTracker.sources())],
          ['problem', ...explainJams(runChecker)],
        ]);
      if (divergence || summary.violations.length > 0) exitWith(ExitCode.failed);
    });
};
