import { CLUSTER_TIMING, DEFAULT_TIMING, runCoordinatorService } from '@cellflow/runtime';
import { type DefineCommand, examples } from '../define.ts';
import { type PaceOptions, stopConditionFrom, wholeNumber, withPaceOptions } from '../options.ts';
import { serviceFrom, type ServiceOptions, withServiceOptions } from '../service-options.ts';

export const coordinator: DefineCommand = (program) => {
  withPaceOptions(withServiceOptions(program.command('coordinator')))
    .description("run a grid's coordinator on a server that is already there; a second one stands by")
    .option('--replicas <n>', 'how many servers of a cluster keep a new journal', wholeNumber(1, 5), 1)
    .addHelpText(
      'after',
      examples(
        ['coordinator --scenario floor.yaml --nats nats://bus:4222', 'tick rounds once the cells are there'],
        ['coordinator --scenario floor.yaml --nats tls://a,tls://b,tls://c --replicas 3', 'on a cluster'],
      ),
    )
    .action(async (options: ServiceOptions & PaceOptions & { readonly replicas: number }) => {
      const stopCondition = stopConditionFrom(options);
      const { connection, scenario, log } = serviceFrom('coordinator', options);
      const timing = {
        ...(options.replicas > 1 ? CLUSTER_TIMING : DEFAULT_TIMING),
        periodMs: options.period,
        keepRounds: options.keepRounds,
      };
      await runCoordinatorService(connection, scenario, { stopCondition, timing, replicas: options.replicas }, log);
    });
};
