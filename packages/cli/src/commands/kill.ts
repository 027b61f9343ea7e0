import { at } from '@cellflow/base';
import { findCell, InputError } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define.ts';
import { chooseRun, withGrid } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';

interface MessageFormatter {
  readonly description: string;
  readonly done: string;
  readonly needless: string;
  readonly compose: string;
}

function processCommand(command: 'kill' | 'revive', formatter: MessageFormatter): DefineCommand {
  return (program) => {
    withServerOptions(program.command(command), 'the server of a grid started with `up --nats`, in place of a folder')
      .description(formatter.description)
      .usage('[options] <run> <cell...>')
      .argument('<names...>', 'the folder of a running `up`, then the cells')
      .addHelpText('after', examples([`${command} runs/first 3-3 4-2`, formatter.description]))
      .action(async (names: string[], options: ServerOptions) => {
        const path = options.nats === undefined ? names.shift() : undefined;
        if (names.length === 0) throw new InputError(`Name a cell too: cellflow ${command} RUN CELL`);
        await withGrid(chooseRun(path, options), async (grid) => {
          const { scenario } = await grid.journal();
          for (const cell of names.map((name) => findCell(scenario, name))) {
            const { name } = at(scenario.floor.cells, cell);
            const changed = await grid.askLauncher(command, cell);
            if (changed === null) {
              throw new InputError(
                `This grid was not started by \`cellflow up\`. Under Compose: docker compose ${formatter.compose} cell-${name}`,
              );
            }
            console.log(`${name} ${changed ? formatter.done : formatter.needless}`);
          }
        });
      });
  };
}

export const kill = processCommand('kill', {
  description: 'kill the processes of cells, as kill -9 would',
  done: 'killed',
  needless: 'was dead already',
  compose: 'kill',
});

export const revive = processCommand('revive', {
  description: 'start new processes for dead cells',
  done: 'started',
  needless: 'is running already',
  compose: 'start',
});
