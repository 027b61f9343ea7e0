import { printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define.ts';
import { interruptibly } from '../interrupt.ts';
import { chooseRun, LIVE_ARGUMENT, RUNNING_GRID, withGrid } from '../open-run.ts';
import { type ServerOptions, wholeNumber, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

export const deliveries: DefineCommand = (program) => {
  withServerOptions(program.command('deliveries'), RUNNING_GRID)
    .description('follow the delivered outside items, as JSON Lines')
    .argument('[run]', LIVE_ARGUMENT)
    .option('--after <number>', 'resume after the delivery with this number', wholeNumber(0), 0)
    .option('--count <n>', 'stop after this many (default: follow until Ctrl-C)', wholeNumber(1))
    .addHelpText('after', examples(['deliveries runs/first --after 120', 'all from number 121 on']))
    .action((path: string | undefined, options: ServerOptions & { readonly after: number; readonly count?: number }) =>
      withGrid(chooseRun(path, options), async (grid) => {
        await grid.journal();
        const stop = new AbortController();
        async function* lines(): AsyncGenerator<string> {
          let left = options.count ?? Infinity;
          for await (const delivery of grid.deliveries(options.after, stop.signal)) {
            // The escapes that keep a payload from driving the terminal are JSON's own.
            yield `${printable(JSON.stringify(delivery))}\n`;
            if (--left === 0) return;
          }
        }
        await interruptibly(
          () => streamOut(lines()),
          () => stop.abort(),
        );
      }),
    );
};
