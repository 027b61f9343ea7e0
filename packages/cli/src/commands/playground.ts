import { installedPath } from '@cellflow/installation';
import { choosePolicy } from '@cellflow/policy-file';
import { InputError, type LoadedPolicy, type Overrides, parsePolicyName, printable, quote } from '@cellflow/scenario';
import { playgroundPage, serve } from '@cellflow/viewer';
import { Option } from 'commander';
import { type DefineCommand, examples } from '../define-command.ts';
import { interruptibly } from '../interrupt.ts';
import { type PageOptions, serverSettings, withPageOptions } from '../observer-options.ts';
import { collect, floorOptionsOf, POLICY_CHOICES, runnableScenario, withScenarioOptions } from '../options.ts';
import { PAGE, prepareOutputFile, writeOutputFile } from '../output-file.ts';

interface Options extends Omit<Overrides, 'policy'>, PageOptions {
  readonly policy?: readonly string[];
  readonly out?: string;
}

const log = (text: string): void => console.error(printable(text));

function choosePolicies(texts: readonly string[]): (string | LoadedPolicy)[] {
  if (texts.length > 2) throw new InputError('The playground has two sides. Give --policy at most twice.');
  const policies = texts.map((text) => choosePolicy(text).loaded ?? parsePolicyName(text));
  const [first, second] = policies.map((policy) => (typeof policy === 'string' ? policy : policy.policy.name));
  if (first !== undefined && first === second)
    throw new InputError(`Both policies are named ${quote(first)}. Give two different ones.`);
  return policies;
}

async function run(path: string | undefined, { policy = [], out, ...options }: Options): Promise<void> {
  if (path === undefined && (options.seed !== undefined || floorOptionsOf(options).length > 0))
    throw new InputError('--seed, --scen, --take, --map, --tile and --lonlat change a scenario. Name one.');
  const policies = choosePolicies(policy);
  const page = playgroundPage({
    pageFolder: installedPath('dist', 'page'),
    examplesFolder: installedPath('examples'),
    own: path === undefined ? null : { scenario: runnableScenario(path, options), file: path },
    policies,
  });
  if (out !== undefined) {
    prepareOutputFile(out, PAGE);
    const code = policies.some((each) => typeof each !== 'string') ? ', with the code of your policy' : '';
    console.log(printable(`${out}: the playground${code}, ${writeOutputFile(out, page.html)}`));
    return;
  }
  const { url, close } = await serve(page, serverSettings(options), log);
  let stop = (): void => undefined;
  const stopped = new Promise<void>((resolve) => (stop = resolve));
  const announceAndWait = (): Promise<void> => {
    console.log(url);
    log('Open that address in a browser. The page simulates the grid by itself. Ctrl-C stops serving it.');
    return stopped.then(close);
  };
  await interruptibly(announceAndWait, stop);
}

export const playground: DefineCommand = (program) => {
  const policyOption = new Option(
    '--policy <name>',
    `the policy to begin with, and if repeated the one beside it: ${POLICY_CHOICES}`,
  ).argParser(collect);
  withPageOptions(withScenarioOptions(program.command('playground'), policyOption))
    .description('simulate in the browser: draw a floor, kill cells, and put two policies side by side')
    .argument('[scenario]', 'the scenario to begin with (default: the first of the examples)')
    .option('--out <file>', 'write the page to this .html file, and do not serve it')
    .addHelpText(
      'after',
      examples(
        ['playground', 'serve the page, and print its address'],
        ['playground examples/weave.yaml --policy platoon --policy weave', 'begin with two policies side by side'],
        ['playground --out playground.html', 'write one file that needs no server'],
      ),
    )
    .action(run);
};
