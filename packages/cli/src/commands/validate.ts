import { scenarioUnder } from '@cellflow/policy-file';
import { formatFirstFew, loadScenario, type Overrides } from '@cellflow/scenario';
import { describeScenario, type ScenarioDescription } from '@cellflow/simulator';
import { type DefineCommand, examples } from '../define-command.ts';
import { jsonOption, withScenarioOptions } from '../options.ts';
import { printJson, printRows, type Row } from '../report.ts';

const MAX_LISTED_NAMES = 12;

const listNames = (names: readonly string[]): string => formatFirstFew(names, MAX_LISTED_NAMES);

function rows(description: ScenarioDescription): Row[] {
  const { cells, mode, modeReason, policy, down, routes, groups, jamRounds, advice } = description;
  const capacity = mode === 'many' ? 'many entities a cell' : 'one entity a cell';
  const hopsText = (hops: number | null): string =>
    hops === null ? 'NO ROUTE to a target' : `${hops} ${hops === 1 ? 'hop' : 'hops'}`;
  const routeLines = routes.map(({ color, source, hops }) => `${color} from ${source}: ${hopsText(hops)}`);
  const groupLines = groups.map(({ colors, shared }) => `${listNames(colors)} share ${listNames(shared)}`);
  const groupsLabel = policy === 'paper' ? 'lock groups' : 'overlaps';
  return [
    ['cells', down.length > 0 ? `${cells}; down from round 1: ${listNames(down)}` : String(cells)],
    ['mode', `${mode} (${capacity}), because ${modeReason}`],
    ['policy', policy],
    ['routes', ...(routes.length > 0 ? routeLines : ['none: a map alone has no colors; add --scen FILE'])],
    [groupsLabel, ...(groups.length > 0 ? groupLines : ['none: no two paths share a cell'])],
    ['a jam is', `${jamRounds} rounds with no delivery`],
    ['advice', ...(advice === null ? [] : [advice])],
  ];
}

export const validate: DefineCommand = (program) => {
  withScenarioOptions(program.command('validate'))
    .description('check a scenario, and print its cells, mode, routes and lock groups')
    .argument('<scenario>', 'a YAML or JSON scenario, or a Moving AI .map')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['validate examples/lock-groups.yaml', 'show which colors share a lock'],
        ['validate maze.map --scen maze.scen --take 8', 'check a benchmark map with its first 8 flows'],
      ),
    )
    .action((path: string, options: Overrides & { readonly json?: boolean }) => {
      const description = describeScenario(
        scenarioUnder(options.policy, (policy) => loadScenario(path, { ...options, policy })),
      );
      if (options.json) printJson(description);
      else printRows(rows(description));
    });
};
