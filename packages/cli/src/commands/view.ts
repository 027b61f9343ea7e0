import { RunFolder } from '@cellflow/history';
import { readConnection } from '@cellflow/launcher';
import { Observer, type Watched } from '@cellflow/observer';
import { printable } from '@cellflow/scenario';
import { type DefineCommand, examples } from '../define.ts';
import { interruptibly } from '../interrupt.ts';
import { type PageOptions, serverSettings, withPageOptions } from '../observer-options.ts';
import { chooseRun, RUN_ARGUMENT, RUNNING_GRID, withGrid } from '../open-run.ts';
import { type ServerOptions, withServerOptions } from '../options.ts';

async function watchedBy(path: string | undefined, options: ServerOptions): Promise<Watched> {
  const run = chooseRun(path, options);
  if (typeof run === 'string') {
    return { type: 'folder', path: run, connection: await readConnection(RunFolder.open(run).path) };
  }
  // A service waits for its grid, but a person would rather be told that it is not there.
  await withGrid(run, (grid) => grid.journal());
  return { type: 'grid', connection: run, out: null };
}

export const view: DefineCommand = (program) => {
  withPageOptions(withServerOptions(program.command('view'), RUNNING_GRID))
    .description('open a run in the viewer')
    .argument('[run]', RUN_ARGUMENT)
    .addHelpText('after', examples(['view runs/first', 'serve the page, and print its address']))
    .action(async (path: string | undefined, options: PageOptions & ServerOptions) => {
      const say = (text: string): void => console.error(printable(text));
      const observer = new Observer(
        { watched: await watchedBy(path, options), server: serverSettings(options), traceLimitBytes: null },
        { info: () => undefined, warn: say },
      );
      const announce = (): void => {
        console.log(observer.listening?.url);
        say('Open that address in a browser. Ctrl-C stops the viewer.');
      };
      await interruptibly(
        () => observer.run(announce),
        () => observer.stop(),
      );
    });
};
