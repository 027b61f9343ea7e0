import { Observer } from '@cellflow/observer';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { createLog, type LogFormat, parseAddress } from '@cellflow/runtime';
import { InputError, printable } from '@cellflow/scenario';
import { Option } from 'commander';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import {
  type PageOptions,
  type RecordingOptions,
  serverSettings,
  traceLimitBytes,
  withPageOptions,
  withRecordingOptions,
} from '../observer-options.ts';
import { outOption, policyOfRunOption, type ServerOptions, withServerOptions } from '../options.ts';

interface Options extends PageOptions, RecordingOptions, ServerOptions {
  readonly policy?: string;
  readonly out?: string;
  readonly log: LogFormat;
}

export const observer: DefineCommand = (program) => {
  withRecordingOptions(
    withPageOptions(
      withServerOptions(program.command('observer'), "the grid's NATS server (default: CELLFLOW_NATS_URL)"),
    ),
  )
    .description('serve the viewer for a grid and record its messages, as a separate service')
    .addOption(outOption())
    .addOption(policyOfRunOption())
    .addOption(
      new Option('--log <format>', 'write logs as plain text or as JSON lines')
        .choices(['text', 'json'])
        .default('text'),
    )
    .addHelpText(
      'after',
      examples([
        'observer --nats nats://localhost:4222 --out runs/copy',
        'watch a grid, and record its run in a folder',
      ]),
    )
    .action(async (options: Options) => {
      const { nats = process.env.CELLFLOW_NATS_URL, grid, out = null } = options;
      if (!nats) throw new InputError("Name the grid's server with --nats URL.");
      const log = createLog('observer', options.log);
      const service = new Observer(
        {
          watched: { type: 'grid', connection: { address: parseAddress(nats, process.env), grid }, out },
          server: serverSettings(options),
          traceLimitBytes: out === null ? null : traceLimitBytes(options),
          compiledPolicy: loadPolicyOfRun(options.policy)?.compiled,
        },
        { info: (text) => log.info(printable(text)), warn: (text) => log.warn(printable(text)) },
      );
      await interruptibly(
        () => service.run(() => log.info(`Watch it at ${service.listening?.url ?? ''}`)),
        () => service.stop(),
      );
    });
};
