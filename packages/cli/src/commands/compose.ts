import { resolve } from 'node:path';
import { composeFile, installedPath } from '@cellflow/launcher';
import { runIdOf } from '@cellflow/runtime';
import type { Overrides } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define.ts';
import { runnableScenario, withScenarioOptions } from '../options.ts';

interface Options extends Overrides {
  readonly context?: string;
  readonly cluster?: boolean;
}

export const compose: DefineCommand = (program) => {
  withScenarioOptions(program.command('compose'))
    .description('print a Compose file that runs each cell in a container of its own')
    .argument('[scenario]', 'a scenario (default: 8×8 with two crossing flows)')
    .option('--cluster', 'three NATS servers and a standby coordinator: no single point of failure')
    .option('--context <dir>', "cellflow's own folder, as seen from where the file will be")
    .addHelpText(
      'after',
      examples(['compose examples/hexagons.yaml > hexagons.yml', 'then: docker compose -f hexagons.yml up']),
    )
    .action((path: string | undefined, options: Options) => {
      const scenario = runnableScenario(path, options);
      // The project's own file must work in any clone. Any other must work wherever it is saved.
      const isOwnFile =
        resolve() === installedPath() &&
        !options.cluster &&
        runIdOf(scenario) === runIdOf(runnableScenario(undefined, {}));
      const context = options.context ?? (isOwnFile ? '.' : installedPath());
      process.stdout.write(composeFile(scenario, { context, cluster: options.cluster }));
    });
};
