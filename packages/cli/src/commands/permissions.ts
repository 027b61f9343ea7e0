import { permissionsConfiguration } from '@cellflow/runtime';
import { type DefineCommand, examples } from '../define-command.ts';
import { gridOption } from '../options.ts';

export const permissions: DefineCommand = (program) => {
  program
    .command('permissions')
    .description('print a configuration for a NATS server, with a user for each role and the least that it needs')
    .addOption(gridOption())
    .addHelpText('after', examples(['permissions --grid shop > shop.conf', 'write the users of the grid "shop"']))
    .action(({ grid }: { readonly grid: string }) => void process.stdout.write(permissionsConfiguration(grid)));
};
