import { DEFAULT_TIMING, runCoordinatorService } from '@cellflow/runtime';
import { type DefineCommand, examples } from '../define-command.ts';
import { type PaceOptions, replicasOption, stopConditionFrom, timingFrom, withPaceOptions } from '../options.ts';
import { serviceFrom, type ServiceOptions, withServiceOptions } from '../service-options.ts';

export const coordinator: DefineCommand = (program) => {
  withPaceOptions(withServiceOptions(program.command('coordinator')))
    .description("run a grid's coordinator on an existing NATS server; if one is already running, wait as a standby")
    .addOption(replicasOption())
    .addHelpText(
      'after',
      examples(
        ['coordinator --scenario floor.yaml --nats nats://bus:4222', 'start running rounds once the cells have joined'],
        ['coordinator --scenario floor.yaml --nats tls://a,tls://b,tls://c', 'run on a NATS cluster'],
      ),
    )
    .action(async (options: ServiceOptions & PaceOptions & { readonly replicas?: number }) => {
      const stopCondition = stopConditionFrom(options);
      const { connection, scenario, log } = serviceFrom('coordinator', options);
      const timing = { ...DEFAULT_TIMING, ...timingFrom(options) };
      await runCoordinatorService(connection, scenario, { stopCondition, timing, replicas: options.replicas }, log);
    });
};
