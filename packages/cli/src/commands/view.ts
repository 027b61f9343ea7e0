import { RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import { Observer, type Watched } from '@cellflow/observer';
import { printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { type PageOptions, serverSettings, withPageOptions } from '../observer-options.ts';
import { NATS_OPTION_HELP, resolveRun, RUN_ARGUMENT_HELP, withGrid } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';

async function resolveWatched(path: string | undefined, options: ServerOptions): Promise<Watched> {
  const run = resolveRun(path, options);
  if (typeof run === 'string') {
    return { type: 'folder', path: run, connection: await readConnection(RunFolder.open(run).path) };
  }
  // The observer would wait for the grid to appear. This command is interactive, so it fails at once if there is none.
  await withGrid(run, (grid) => grid.journal());
  return { type: 'grid', connection: run, out: null };
}

export const view: DefineCommand = (program) => {
  withPageOptions(withServerOptions(program.command('view'), NATS_OPTION_HELP))
    .description('open a run in the viewer')
    .argument('[run]', RUN_ARGUMENT_HELP)
    .addHelpText('after', examples(['view runs/first', 'serve the viewer, and print its address']))
    .action(async (path: string | undefined, options: PageOptions & ServerOptions) => {
      const log = (text: string): void => console.error(printable(text));
      const observer = new Observer(
        { watched: await resolveWatched(path, options), server: serverSettings(options), traceLimitBytes: null },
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
