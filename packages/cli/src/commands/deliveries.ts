import { printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { LIVE_RUN_ARGUMENT_HELP, NATS_OPTION_HELP, resolveRun, withGrid } from '../open-run.ts';
import { type ServerOptions, wholeNumber, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

interface Options extends ServerOptions {
  readonly removed?: boolean;
  readonly after: number;
  readonly count?: number;
}

export const deliveries: DefineCommand = (program) => {
  withServerOptions(program.command('deliveries'), NATS_OPTION_HELP)
    .description('print external items as they are delivered, as JSON Lines')
    .argument('[run]', LIVE_RUN_ARGUMENT_HELP)
    .option('--removed', 'print the items that `control clear` has removed instead; they are numbered apart')
    .option('--after <number>', 'resume after the delivery with this number', wholeNumber(0), 0)
    .option('--count <n>', 'stop after this many deliveries (default: follow until Ctrl-C)', wholeNumber(1))
    .addHelpText('after', examples(['deliveries runs/first --after 120', 'print every delivery from number 121 on']))
    .action((path: string | undefined, options: Options) =>
      withGrid(resolveRun(path, options), async (grid) => {
        await grid.journal();
        const stop = new AbortController();
        async function* lines(): AsyncGenerator<string> {
          let remaining = options.count ?? Infinity;
          for await (const delivery of grid.follow(
            options.removed ? 'removals' : 'deliveries',
            options.after,
            stop.signal,
          )) {
            // `printable` escapes terminal control characters using JSON's own syntax, so the line is still valid JSON.
            yield `${printable(JSON.stringify(delivery))}\n`;
            if (--remaining === 0) return;
          }
        }
        await interruptibly(
          () => streamOut(lines()),
          () => stop.abort(),
        );
      }),
    );
};
