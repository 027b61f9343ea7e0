import { at } from '@cellflow/base';
import { findCell, InputError } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { resolveRun, withGrid } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';

interface CommandText {
  readonly description: string;
  /** Printed after the name of a cell whose process was killed or started. */
  readonly done: string;
  /** Printed after the name of a cell that was already in the requested state. */
  readonly unchanged: string;
  /** The equivalent `docker compose` subcommand. */
  readonly compose: string;
}

/** Defines `kill` or `revive`, which differ only in the request that they send to the launcher and in their text. */
function defineProcessCommand(command: 'kill' | 'revive', text: CommandText): DefineCommand {
  return (program) => {
    withServerOptions(
      program.command(command),
      'the NATS server of a grid started with `up --nats`, instead of a run folder',
    )
      .description(text.description)
      .usage('[options] <run> <cell...>')
      .argument('<names...>', 'the run folder of a running `cellflow up`, followed by the names of the cells')
      .addHelpText('after', examples([`${command} runs/first 3-3 4-2`, text.description]))
      .action(async (names: string[], options: ServerOptions) => {
        const path = options.nats === undefined ? names.shift() : undefined;
        if (names.length === 0) throw new InputError(`Name a cell too: cellflow ${command} RUN CELL`);
        await withGrid(resolveRun(path, options), async (grid) => {
          const { scenario } = await grid.journal();
          for (const cell of names.map((name) => findCell(scenario, name))) {
            const { name } = at(scenario.floor.cells, cell);
            const changed = await grid.askLauncher(command, cell);
            if (changed === null) {
              throw new InputError(
                `This grid was not started by \`cellflow up\`. Under Compose: docker compose ${text.compose} cell-${name}`,
              );
            }
            console.log(`${name} ${changed ? text.done : text.unchanged}`);
          }
        });
      });
  };
}

export const kill = defineProcessCommand('kill', {
  description: 'kill the processes of the named cells, like kill -9',
  done: 'killed',
  unchanged: 'was dead already',
  compose: 'kill',
});

export const revive = defineProcessCommand('revive', {
  description: 'start new processes for dead cells',
  done: 'started',
  unchanged: 'is running already',
  compose: 'start',
});
