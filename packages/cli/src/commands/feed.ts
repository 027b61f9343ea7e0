import { UNCONFIRMED_ITEM } from '@cellflow/client';
import { InputError, printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { LIVE_RUN_ARGUMENT_HELP, NATS_OPTION_HELP, resolveRun, withGrid } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { printJson } from '../report.ts';

interface Options extends ServerOptions {
  readonly id: string;
  readonly color: string;
  readonly source?: string;
  readonly payload?: string;
  readonly json?: boolean;
}

const TIMEOUT_MS = 30_000;

export const feed: DefineCommand = (program) => {
  withServerOptions(program.command('feed'), NATS_OPTION_HELP)
    .description('submit an external item to a source, and wait until it is in the journal')
    .argument('[run]', LIVE_RUN_ARGUMENT_HELP)
    .requiredOption('--id <text>', 'your id for the item; submitting the same id again does not place it twice')
    .requiredOption('--color <name>', "the item's color")
    .option('--source <cell>', "the source cell that places the item (default: the color's first source)")
    .option('--payload <text>', 'text that is returned with the delivery')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(["feed runs/first --id parcel-1 --color red --payload 'fragile'", 'submit one item; safe to repeat']),
    )
    .action((path: string | undefined, options: Options) =>
      withGrid(resolveRun(path, options), async (grid) => {
        const { id, color, source, payload, json } = options;
        await grid.journal();
        const result = await grid.submit({ id, color, source, payload }, TIMEOUT_MS, () =>
          console.error('Waiting for a round to accept it. The grid may be paused.'),
        );
        if (!result) throw new Error(UNCONFIRMED_ITEM);
        if (json) printJson(result);
        if (!result.ok) {
          // These two rejections are caused by the grid's state. The others are caused by bad input.
          const isGridState = result.error === 'queue-full' || result.error === 'draining';
          throw isGridState ? new Error(result.message) : new InputError(result.message);
        }
        if (!json) console.log(`${printable(id)} ${result.duplicate ? 'was accepted before' : 'accepted'}`);
        if (result.differs)
          console.error('warning: this item differs from the first in its color, source or payload. The first stands.');
      }),
    );
};
