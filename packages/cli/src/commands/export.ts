import { RunFolder } from '@cellflow/history';
import { installedPath } from '@cellflow/installation';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { printable } from '@cellflow/scenario';
import { ALL_ROUNDS, type RoundRange } from '@cellflow/trace';
import { type ExportedRun, exportRun, MAX_EXPORT_MEGABYTES, messagesIn } from '@cellflow/viewer';
import { type DefineCommand, examples } from '../define-command.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withRun } from '../open-run.ts';
import { parseRounds, policyOfRunOption, type ServerOptions, withServerOptions } from '../options.ts';
import { PAGE, prepareOutputFile, writeOutputFile } from '../output-file.ts';
import { Progress } from '../progress.ts';

interface Options extends ServerOptions {
  readonly out: string;
  readonly rounds?: RoundRange;
  readonly messages: boolean;
  readonly policy?: string;
}

function exportFrom(path: string | undefined, options: Options): Promise<ExportedRun> {
  const progress = new Progress();
  return withRun(
    resolveRun(path, options),
    (run) => {
      prepareOutputFile(options.out, PAGE);
      return exportRun(run, {
        pageFolder: installedPath('dist', 'page'),
        rounds: options.rounds ?? ALL_ROUNDS,
        messages: options.messages && run instanceof RunFolder ? messagesIn(run) : undefined,
        onRound: (round) => progress.update(() => ({ line: `replaying round ${round}` })),
      });
    },
    loadPolicyOfRun(options.policy),
  ).finally(() => progress.clear());
}

export const exportCommand: DefineCommand = (program) => {
  withServerOptions(program.command('export'), NATS_OPTION_HELP)
    .description(`write a run as one page that needs no server, of at most ${MAX_EXPORT_MEGABYTES} MB`)
    .argument('[run]', RUN_ARGUMENT_HELP)
    .requiredOption('--out <file>', 'the .html file to write')
    .option('--rounds <a:b>', 'only rounds a to b, inclusive; either end may be omitted', parseRounds)
    .option('--no-messages', 'leave out the recorded messages')
    .addOption(policyOfRunOption())
    .addHelpText(
      'after',
      examples(
        ['export runs/first --out run.html', 'write the whole run, with its messages'],
        ['export runs/first --rounds 100:300 --out crash.html', 'cut a piece'],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const { html, rounds, hasMessages, warning } = await exportFrom(path, options);
      const size = writeOutputFile(options.out, html);
      if (warning !== null) console.error(printable(`warning: ${warning}`));
      const messages = `${hasMessages ? 'with' : 'without'} recorded messages`;
      console.log(printable(`${options.out}: rounds ${rounds.first} to ${rounds.last}, ${messages}, ${size}`));
    });
};
