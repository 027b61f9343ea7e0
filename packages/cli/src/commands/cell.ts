import { shardCells } from '@cellflow/launcher';
import { runCellService } from '@cellflow/runtime';
import { findCell, InputError } from '@cellflow/scenario';
import { InvalidArgumentError } from 'commander';
import { type DefineCommand, examples } from '../define-command.ts';
import { serviceFrom, type ServiceOptions, withServiceOptions } from '../service-options.ts';

interface Part {
  readonly number: number;
  readonly of: number;
}

function parsePart(text: string): Part {
  const [number = 0, of = 0] = /^(\d+)\/(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  if (number >= 1 && number <= of) return { number, of };
  throw new InvalidArgumentError('Give it as K/N, such as 1/2, with K from 1 to N.');
}

export const cell: DefineCommand = (program) => {
  withServiceOptions(program.command('cell'))
    .description("run some of a grid's cells in this process, using an existing NATS server")
    .argument('[cells...]', 'the names of the cells to run')
    .option('--part <k/n>', 'instead of naming cells, split the floor into n shards and run the kth', parsePart)
    .addHelpText(
      'after',
      examples(
        ['cell 3-3 --scenario floor.yaml --nats nats://bus:4222', 'run one cell'],
        ['cell --part 1/2 --scenario floor.yaml --nats nats://bus:4222', 'run half the floor; run 2/2 on another host'],
      ),
    )
    .action(async (names: string[], options: ServiceOptions & { readonly part?: Part }) => {
      const { part } = options;
      if ((part === undefined) === (names.length === 0))
        throw new InputError('Either name the cells or give --part K/N, but not both.');
      const { connection, scenario, log } = serviceFrom('cell', options);
      const { floor } = scenario;
      const ids = part
        ? shardCells(floor, Math.ceil(floor.cells.length / part.of))[part.number - 1]
        : [...new Set(names.map((name) => findCell(scenario, name)))];
      if (!ids)
        throw new InputError(
          `The floor has only ${floor.cells.length} cells, which leaves none for this part. Use fewer parts.`,
        );
      await runCellService(connection, scenario, ids, log);
    });
};
