import { explainSilence, namedStatus, type NamedStatus } from '@cellflow/client';
import { RunFolder } from '@cellflow/history';
import { describeProblem } from '@cellflow/runtime';
import { type DefineCommand, examples, ExitCode } from '../define-command.ts';
import { LIVE_RUN_ARGUMENT_HELP, NATS_OPTION_HELP, resolveRun, withGrid } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { printJson, printRows, type Row } from '../report.ts';

function describeState({ healthy, problems, round }: NamedStatus, sinceRoundMs: number): string {
  if (healthy) return 'running';
  if (problems.length > 0) return 'needs attention';
  return round === 0 ? 'waiting for its cells' : `no round for ${Math.round(sinceRoundMs / 1000)} s`;
}

export const status: DefineCommand = (program, exitWith) => {
  withServerOptions(program.command('status'), NATS_OPTION_HELP)
    .description('print the status of a running grid; exits with 1 if it is not committing rounds, or has a problem')
    .argument('[run]', LIVE_RUN_ARGUMENT_HELP)
    .addOption(jsonOption())
    .addHelpText('after', examples(['status runs/first', 'show the round, the dead cells and the traffic']))
    .action((path: string | undefined, options: ServerOptions & { readonly json?: boolean }) =>
      withGrid(resolveRun(path, options), async (grid) => {
        const fail = ({ problems }: Pick<NamedStatus, 'problems'>): never => {
          if (options.json) printJson({ healthy: false, problems });
          throw new Error(problems.map(describeProblem).join('\n'));
        };
        const answer = await grid.askCoordinator({ command: 'status' });
        // When the journal cannot be read, the coordinator may know why. Without the scenario its cells have no names.
        const explainJournal = (error: unknown): never => {
          if (!answer?.problems.length) throw error;
          return fail({ problems: answer.problems.map((problem) => ({ ...problem, cells: [] })) });
        };
        const { scenario } = path === undefined ? await grid.journal().catch(explainJournal) : RunFolder.open(path);
        if (!answer) return fail(await explainSilence(grid));
        const named = namedStatus(answer, scenario);
        const { healthy, round, cells, down, onGrid, delivered, waitingItems, jammed, retries, dropped, problems } =
          named;
        if (!healthy) exitWith(ExitCode.failed);
        if (options.json) {
          printJson(named);
          return;
        }
        printRows([
          ['grid', describeState(named, answer.sinceRoundMs)],
          ...problems.flatMap(({ message, remedy }): Row[] => [
            ['problem', message],
            ['remedy', remedy],
          ]),
          ['round', String(round)],
          ['cells', down.length === 0 ? `${cells}, all up` : `${cells}; down: ${down.join(', ')}`],
          [
            'traffic',
            `${onGrid} on the grid${jammed ? ' and jammed' : ''}, ${delivered} delivered, ${waitingItems} external items waiting`,
          ],
          ['messages', `${retries} round attempts retried, ${dropped} messages dropped`],
        ]);
      }),
    );
};
