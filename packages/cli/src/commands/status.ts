import { namedStatus } from '@cellflow/client';
import { type DefineCommand, examples, ExitCode } from '../define.ts';
import { chooseRun, LIVE_ARGUMENT, RUNNING_GRID, withGrid } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { printJson, printRows } from '../report.ts';

export const status: DefineCommand = (program, exitWith) => {
  withServerOptions(program.command('status'), RUNNING_GRID)
    .description('tell how a running grid is doing; exits with 1 if it commits no rounds')
    .argument('[run]', LIVE_ARGUMENT)
    .addOption(jsonOption())
    .addHelpText('after', examples(['status runs/first', 'the round, the dead cells and the traffic']))
    .action((path: string | undefined, options: ServerOptions & { readonly json?: boolean }) =>
      withGrid(chooseRun(path, options), async (grid) => {
        const { scenario } = await grid.journal();
        const answer = await grid.askCoordinator({ command: 'status' });
        if (!answer)
          throw new Error('The server is there, and no coordinator answers. Start one, and the run goes on.');
        const named = namedStatus(answer, scenario);
        const { healthy, round, cells, down, onGrid, delivered, waitingItems, jammed, retries, dropped } = named;
        if (!healthy) exitWith(ExitCode.failed);
        if (options.json) {
          printJson(named);
          return;
        }
        const stalled =
          round === 0 ? 'waiting for its cells' : `no round for ${Math.round(answer.sinceRoundMs / 1000)} s`;
        printRows([
          ['grid', healthy ? 'running' : stalled],
          ['round', String(round)],
          ['cells', down.length === 0 ? `${cells}, all up` : `${cells}; down: ${down.join(', ')}`],
          [
            'traffic',
            `${onGrid} on the grid${jammed ? ' and jammed' : ''}, ${delivered} delivered, ${waitingItems} outside items waiting`,
          ],
          ['messages', `${retries} rounds tried again, ${dropped} messages dropped`],
        ]);
      }),
    );
};
