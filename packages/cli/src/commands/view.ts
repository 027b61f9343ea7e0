import { readConnection } from '@cellflow/launcher';
import { Observer, type Watched } from '@cellflow/observer';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { type LoadedPolicy, printable, whyNoReplay } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { type PageOptions, serverSettings, withPageOptions } from '../observer-options.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withRun } from '../open-run.ts';
import { policyOfRunOption, type ServerOptions, withServerOptions } from '../options.ts';

const log = (text: string): void => console.error(printable(text));

async function resolveWatched(
  path: string | undefined,
  options: ServerOptions,
  policy: LoadedPolicy | undefined,
): Promise<Watched> {
  const run = resolveRun(path, options);
  // The observer would wait for a grid to appear. This command is interactive, so it fails at once if there is none.
  const notReplayed = await withRun(run, ({ scenario }) => Promise.resolve(whyNoReplay(scenario)), policy);
  if (notReplayed !== null) log(`The viewer shows the recorded history only. ${notReplayed}`);
  return typeof run === 'string'
    ? { type: 'folder', path: run, connection: await readConnection(run) }
    : { type: 'grid', connection: run, out: null };
}

export const view: DefineCommand = (program) => {
  withPageOptions(withServerOptions(program.command('view'), NATS_OPTION_HELP))
    .description('open a run in the viewer')
    .argument('[run]', RUN_ARGUMENT_HELP)
    .addOption(policyOfRunOption())
    .addHelpText('after', examples(['view runs/first', 'serve the viewer, and print its address']))
    .action(async (path: string | undefined, options: PageOptions & ServerOptions & { readonly policy?: string }) => {
      const policy = loadPolicyOfRun(options.policy);
      const watched = await resolveWatched(path, options, policy);
      const observer = new Observer(
        { watched, server: serverSettings(options), traceLimitBytes: null, compiledPolicy: policy?.compiled },
        { info: () => undefined, warn: log },
      );
      const announce = (): void => {
        console.log(observer.listening?.url);
        log('Open that address in a browser. Ctrl-C stops the viewer.');
      };
      await interruptibly(
        () => observer.run(announce),
        () => observer.stop(),
      );
    });
};
