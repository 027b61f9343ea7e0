import { findCellOrService } from '@cellflow/client';
import { COORDINATOR } from '@cellflow/runtime';
import { InputError, type Scenario } from '@cellflow/scenario';
import { ALL_ROUNDS, type Filter, type FormatName, FORMATS, type RoundRange, traceOf } from '@cellflow/trace';
import { Option } from 'commander';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP } from '../open-run.ts';
import { collect, parseRounds, type ServerOptions, withServerOptions } from '../options.ts';
import { streamOut } from '../stream-out.ts';

interface Options extends ServerOptions {
  readonly cell?: readonly string[];
  readonly kind?: readonly string[];
  readonly entity?: readonly string[];
  readonly rounds?: RoundRange;
  readonly format: FormatName;
  readonly follow: boolean;
}

function filterOf({ cell = [], kind = [], entity = [], rounds = ALL_ROUNDS }: Options, scenario: Scenario): Filter {
  const kinds = kind.flatMap((list) => list.split(',')).map((name) => name.trim());
  // On a floor of squares, `3,4` names a single cell. Any other text, such as `3-4,4-4` or `17,18` on a floor of
  // numbered cells, is a comma-separated list of names.
  const isCoordinatePair = (text: string): boolean =>
    !/[-a-z]/.test(text) && scenario.floor.cells[0]?.name.includes('-') === true;
  const names = cell.flatMap((text) => (isCoordinatePair(text) ? text : text.split(',')));
  const nodes = names.map((name) => {
    const node = findCellOrService(scenario, name);
    if (node === 'nats') throw new InputError('The server sends no messages of its own. Name a cell, or coordinator.');
    return node === 'coordinator' ? COORDINATOR : node;
  });
  return { rounds, nodes, kinds, entities: entity };
}

export const trace: DefineCommand = (program) => {
  withServerOptions(program.command('trace'), NATS_OPTION_HELP)
    .description('print the messages of a recorded run, or follow those of a live one')
    .argument('[run]', `${RUN_ARGUMENT_HELP} (default: $CELLFLOW_RUN)`)
    .option('--cell <name>', 'only messages to or from this cell, or `coordinator`; may be repeated', collect)
    .option('--kind <kinds>', 'only messages of these kinds, such as signal,transfer', collect)
    .option(
      '--entity <id>',
      'only messages that name this entity, after a list of its moves in text; may be repeated',
      collect,
    )
    .option('--rounds <a:b>', 'only rounds a to b, inclusive; either end may be omitted', parseRounds)
    .addOption(new Option('--format <format>', 'the output format').choices(Object.keys(FORMATS)).default('text'))
    .option('--no-follow', 'on a live run, print what has been recorded and stop')
    .addHelpText(
      'after',
      examples(
        ['trace runs/first --cell 4-3 --rounds 100:105', 'show what one cell sent and received'],
        ['trace runs/first --entity blue.0-3.1 --kind transfer', "list one entity's moves, then its transfers"],
        ['trace runs/first --kind mutex,snapshot --rounds 100:140', 'follow the lock of policy paper'],
        ['trace runs/first --rounds 100:102 --format shiviz > run.log', 'export a space-time diagram for ShiViz'],
        ['trace --nats nats://localhost:4222 --kind signal', 'follow a running grid'],
      ),
    )
    .action(async (path: string | undefined, options: Options) => {
      const fallback = options.nats === undefined ? process.env.CELLFLOW_RUN || undefined : undefined;
      const controller = new AbortController();
      const chunks = traceOf(resolveRun(path ?? fallback, options), {
        format: options.format,
        filter: (scenario) => filterOf(options, scenario),
        hasExplicitRounds: options.rounds !== undefined,
        follow: options.follow,
        stop: controller.signal,
        notify: (text) => console.error(text),
      });
      await interruptibly(
        () => streamOut(chunks),
        () => controller.abort(),
      );
    });
};
