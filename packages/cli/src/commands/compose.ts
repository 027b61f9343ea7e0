import { resolve } from 'node:path';
import { installedPath } from '@cellflow/installation';
import { composeFile } from '@cellflow/launcher';
import { runIdOf } from '@cellflow/runtime';
import type { Overrides } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { runnableScenario, withScenarioOptions } from '../options.ts';

interface Options extends Overrides {
  readonly context?: string;
  readonly cluster?: boolean;
}

export const compose: DefineCommand = (program) => {
  withScenarioOptions(program.command('compose'))
    .description('print a Compose file that runs each cell in its own container')
    .argument('[scenario]', 'a scenario file (default: 8×8 with two crossing flows)')
    .option(
      '--cluster',
      'use three NATS servers and a standby coordinator, so that there is no single point of failure',
    )
    .option(
      '--context <dir>',
      "the build context: the path to cellflow's folder from where the Compose file will be saved",
    )
    .addHelpText(
      'after',
      examples(['compose examples/hexagons.yaml > hexagons.yml', 'then: docker compose -f hexagons.yml up']),
    )
    .action((path: string | undefined, options: Options) => {
      const scenario = runnableScenario(path, options);
      // The repository's own docker-compose.yml must work in any clone, so its build context is relative. Any other
      // file must work wherever it is saved, so its context is absolute.
      const isRepositoryFile =
        resolve() === installedPath() &&
        !options.cluster &&
        runIdOf(scenario) === runIdOf(runnableScenario(undefined, {}));
      const context = options.context ?? (isRepositoryFile ? '.' : installedPath());
      process.stdout.write(composeFile(scenario, { context, cluster: options.cluster }));
    });
};
