import { ACTIONS, carryOut, describeReceipt, parseAction } from '@cellflow/client';
import { InputError } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { closeWhenStopped, NATS_OPTION_HELP, splitRun, withGrid } from '../open-run.ts';
import { jsonOption, type ServerOptions, withServerOptions } from '../options.ts';
import { printJson } from '../report.ts';

function actionsHelp(): string {
  const rows = Object.entries(ACTIONS).map(([name, [form, meaning]]) => `  ${`${name} ${form}`.padEnd(18)}${meaning}`);
  return `\nActions:\n${rows.join('\n')}`;
}

export const control: DefineCommand = (program) => {
  withServerOptions(program.command('control'), NATS_OPTION_HELP)
    .description("switch a running grid's policy, close, open or clear cells, or set its pace")
    .usage('[options] [run] <action> [argument...]')
    .argument(
      '<words...>',
      'the run folder of a running `cellflow up`, unless its server is given, then the action and its arguments',
    )
    .addOption(jsonOption())
    .addHelpText('after', actionsHelp())
    .addHelpText(
      'after',
      examples(
        ['control runs/first policy platoon', 'switch to a policy that clears jams'],
        ['control runs/first close 3-3 4-3', 'take two cells out of service'],
        ['control runs/first step 10', 'run ten rounds, and pause'],
      ),
    )
    .action(async (words: string[], options: ServerOptions & { readonly json?: boolean }) => {
      const { run, rest } = splitRun(words, options, (word) => Object.hasOwn(ACTIONS, word));
      const [action, ...actionArguments] = rest;
      if (action === undefined) throw new InputError(`Name an action too: ${Object.keys(ACTIONS).join(', ')}.`);
      if (action === 'kill' || action === 'revive')
        throw new InputError(`${action} is a command of its own: cellflow ${action} RUN CELL`);
      await withGrid(run, async (grid) => {
        const { scenario } = await grid.journal();
        const request = parseAction(scenario, action, actionArguments);
        if (typeof run === 'string') void closeWhenStopped(grid, run);
        const receipt = await carryOut(grid, request, () =>
          console.error('Waiting for the coordinator to confirm it.'),
        );
        if (options.json) printJson(receipt);
        else console.log(describeReceipt(scenario, request, receipt));
      });
    });
};
