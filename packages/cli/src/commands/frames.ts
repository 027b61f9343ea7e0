import { frameLines } from '@cellflow/history';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { recordsOf } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withRun } from '../open-run.ts';
import { policyOfRunOption, type ServerOptions, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

export const frames: DefineCommand = (program) => {
  withServerOptions(program.command('frames'), NATS_OPTION_HELP)
    .description("print a run's history as JSON Lines: a header, then a frame for each round")
    .argument('[run]', RUN_ARGUMENT_HELP)
    .addOption(policyOfRunOption())
    .addHelpText(
      'after',
      examples(
        ["frames runs/first | jq -c 'select(.round == 100)'", 'show where every entity was after round 100'],
        ['frames runs/first | tail -n +2 | sha256sum', "compute the run's digest"],
      ),
    )
    .action((path: string | undefined, options: ServerOptions & { readonly policy?: string }) =>
      withRun(
        resolveRun(path, options),
        (run) => streamOut(frameLines(run.scenario, recordsOf(run))),
        loadPolicyOfRun(options.policy),
      ),
    );
};
