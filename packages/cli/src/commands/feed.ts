import { InputError, printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define.ts';
import { chooseRun, LIVE_ARGUMENT, RUNNING_GRID, withGrid } from '../open-run.ts';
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
  withServerOptions(program.command('feed'), RUNNING_GRID)
    .description('give a source an item to place, and wait until it is in the journal')
    .argument('[run]', LIVE_ARGUMENT)
    .requiredOption('--id <text>', 'your name for the item; the same id is never placed twice')
    .requiredOption('--color <name>', 'which flow takes it')
    .option('--source <cell>', "which of the color's sources (default: its first)")
    .option('--payload <text>', 'comes back with the delivery')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(["feed runs/first --id parcel-1 --color red --payload 'fragile'", 'one item; safe to repeat']),
    )
    .action((path: string | undefined, options: Options) =>
      withGrid(chooseRun(path, options), async (grid) => {
        const { id, color, source, payload, json } = options;
        await grid.journal();
        const receipt = await grid.submit({ id, color, source, payload }, TIMEOUT_MS);
        if (!receipt)
          throw new Error(
            'No coordinator answered. The item may or may not be in the journal: feed it again with the same id.',
          );
        if (json) printJson(receipt);
        if (!receipt.ok)
          throw new (['queue-full', 'draining'].includes(receipt.error) ? Error : InputError)(receipt.message);
        if (!json) console.log(`${printable(id)} ${receipt.duplicate ? 'was accepted before' : 'accepted'}`);
      }),
    );
};
