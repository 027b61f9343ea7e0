import { frameLines } from '@cellflow/history';
import { recordsOf } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define.ts';
import { chooseRun, RUN_ARGUMENT, RUNNING_GRID, withRun } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

export const frames: DefineCommand = (program) => {
  withServerOptions(program.command('frames'), RUNNING_GRID)
    .description("print a run's history as JSON Lines: a header, then a frame for each round")
    .argument('[run]', RUN_ARGUMENT)
    .addHelpText(
      'after',
      examples(
        ["frames runs/first | jq -c 'select(.round == 100)'", 'where everything was after round 100'],
        ['frames runs/first | tail -n +2 | sha256sum', "the run's digest"],
      ),
    )
    .action((path: string | undefined, options: ServerOptions) =>
      withRun(chooseRun(path, options), (run) => streamOut(frameLines(run.scenario, recordsOf(run)))),
    );
};
