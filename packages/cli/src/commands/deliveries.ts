import { type Delivery, GridState, type Outcome, type Run, RunFolder } from '@cellflow/history';
import { printable } from '@cellflow/scenario';
import { recordsOf } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { connectionOf, NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withGrid } from '../open-run.ts';
import { type ServerOptions, wholeNumber, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

interface Options extends ServerOptions {
  readonly removed?: boolean;
  readonly after: number;
  readonly count?: number;
}

async function* recorded(run: Run, outcome: Outcome, after: number): AsyncGenerator<Delivery> {
  const gridState = new GridState(run.scenario);
  for await (const record of recordsOf(run)) {
    gridState.apply(record);
    yield* gridState.items.latest(outcome).filter(({ number }) => number > after);
  }
}

async function* linesOf(items: AsyncIterable<Delivery>, count = Infinity): AsyncGenerator<string> {
  for await (const item of items) {
    // `printable` escapes terminal control characters using JSON's own syntax, so the line is still valid JSON.
    yield `${printable(JSON.stringify(item))}\n`;
    if (--count === 0) return;
  }
}

export const deliveries: DefineCommand = (program) => {
  withServerOptions(program.command('deliveries'), NATS_OPTION_HELP)
    .description('print the external items and rows of demand that are delivered, as JSON Lines')
    .argument('[run]', RUN_ARGUMENT_HELP)
    .option('--removed', 'print the items that `control clear` has removed instead; they are numbered apart')
    .option('--after <number>', 'resume after the delivery with this number', wholeNumber(0), 0)
    .option(
      '--count <n>',
      'stop after this many deliveries (default: all, and follow a running grid until Ctrl-C)',
      wholeNumber(1),
    )
    .addHelpText('after', examples(['deliveries runs/first --after 120', 'print every delivery from number 121 on']))
    .action(async (path: string | undefined, options: Options) => {
      const target = resolveRun(path, options);
      const outcome = options.removed ? 'removals' : 'deliveries';
      if (typeof target === 'string' && !(await connectionOf(target)))
        return streamOut(linesOf(recorded(RunFolder.open(target), outcome, options.after), options.count));
      await withGrid(target, async (grid) => {
        await grid.journal();
        const stop = new AbortController();
        await interruptibly(
          () => streamOut(linesOf(grid.follow(outcome, options.after, stop.signal), options.count)),
          () => stop.abort(),
        );
      });
    });
};
