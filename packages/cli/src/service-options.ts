/** Options shared by the commands that run one part of a grid: `coordinator` and `cell`. */
import { scenarioUnder } from '@cellflow/policy-file';
import { type Connection, createLog, type Log, type LogFormat, parseAddress } from '@cellflow/runtime';
import { InputError, type Overrides, parseScenario, type Scenario } from '@cellflow/scenario';
import { type Command, Option } from 'commander';
import { runnableScenario, type ServerOptions, withScenarioOptions, withServerOptions } from './options.ts';

export interface ServiceOptions extends Overrides, ServerOptions {
  readonly scenario?: string;
  readonly log: LogFormat;
}

export function withServiceOptions(command: Command): Command {
  command.option(
    '--scenario <file>',
    'the scenario file, which must be the same for every process (default: the scenario text in CELLFLOW_SCENARIO)',
  );
  return withServerOptions(
    withScenarioOptions(command),
    'the NATS server, or a comma-separated list of servers (default: CELLFLOW_NATS_URL)',
  ).addOption(
    new Option('--log <format>', 'write logs as plain text or as JSON lines').choices(['text', 'json']).default('text'),
  );
}

export function serviceFrom(
  name: string,
  options: ServiceOptions,
): { connection: Connection; scenario: Scenario; log: Log } {
  const { nats = process.env.CELLFLOW_NATS_URL, grid, scenario: path, policy, seed } = options;
  const text = process.env.CELLFLOW_SCENARIO;
  if (!nats) throw new InputError("Name the grid's server with --nats URL.");
  if (path === undefined && !text) throw new InputError('Name the scenario with --scenario FILE.');
  return {
    connection: { address: parseAddress(nats, process.env), grid },
    scenario:
      path === undefined
        ? scenarioUnder(policy, (name) => parseScenario(text ?? '', { path: 'CELLFLOW_SCENARIO', policy: name, seed }))
        : runnableScenario(path, options),
    log: createLog(name, options.log),
  };
}
