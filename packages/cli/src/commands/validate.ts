import { scenarioUnder } from '@cellflow/policy-file';
import { formatFirstFew, loadScenario, type Overrides } from '@cellflow/scenario';
import { describeScenario, type ScenarioDescription, type SourceRoute } from '@cellflow/simulator';
import { pluralize } from '@cellflow/trace';
import { floorSvg } from '@cellflow/viewer';
import { type DefineCommand, examples } from '../define-command.ts';
import { jsonOption, withScenarioOptions } from '../options.ts';
import { PICTURE, prepareOutputFile, writeOutputFile } from '../output-file.ts';
import { printJson, printRows, type Row } from '../report.ts';

const MAX_LISTED_NAMES = 12;

const listNames = (names: readonly string[]): string => formatFirstFew(names, MAX_LISTED_NAMES);

function describeRoute({ color, source, hops, cutOffAt: cut }: SourceRoute): string {
  if (hops !== null) return `${color} from ${source}: ${pluralize(hops, 'hop')}`;
  const obstacle =
    cut &&
    (cut.by === 'wall'
      ? `walls cut it off, as between ${cut.from} and ${cut.to}`
      : `one-way sides cut it off, such as the one from ${cut.to} to ${cut.from}`);
  return `${color} from ${source}: NO ROUTE to a target${obstacle ? `, because ${obstacle}` : ''}`;
}

function traitsOf({ priority, dwell, arrivals }: ScenarioDescription['colors'][number]): string {
  const traits = [
    priority !== 0 && `priority ${priority}`,
    dwell > 0 && `a dwell of ${pluralize(dwell, 'round')}`,
    arrivals === 'poisson' && 'Poisson arrivals',
  ];
  return traits.filter(Boolean).join(', ');
}

/** Colors with the same traits share a line. */
function describeColors({ colors }: ScenarioDescription): string[] {
  const namesWith = (traits: string): string[] =>
    colors.filter((color) => traitsOf(color) === traits).map(({ name }) => name);
  return Array.from(
    new Set(colors.map(traitsOf).filter(Boolean)),
    (traits) => `${listNames(namesWith(traits))}: ${traits}`,
  );
}

function rows(description: ScenarioDescription): Row[] {
  const { cells, parts, mode, modeReason, policy, down, routes, groups, jamRounds, advice } = description;
  const { oneWaySides, walls, zones, demand } = description;
  const capacity = mode === 'many' ? 'many entities a cell' : 'one entity a cell';
  const groupLines = groups.map(({ colors, shared }) => `${listNames(colors)} share ${listNames(shared)}`);
  const groupsLabel = policy === 'paper' ? 'lock groups' : 'overlaps';
  return [
    ['cells', down.length > 0 ? `${cells}; down from round 1: ${listNames(down)}` : String(cells)],
    ['parts', ...(parts > 1 ? [`${parts}, which share no side. With tile, a smaller one may join them`] : [])],
    ['mode', `${mode} (${capacity}), because ${modeReason}`],
    ['one-way', ...(oneWaySides > 0 ? [pluralize(oneWaySides, 'side')] : [])],
    ['walls', ...(walls > 0 ? [`${pluralize(walls, 'side')} between cells`] : [])],
    ['zones', ...zones.map((zone) => `${pluralize(zone.cells, 'cell')} at speed ${zone.speed}`)],
    ['policy', policy],
    ['colors', ...describeColors(description)],
    [
      'demand',
      ...(demand ? [`${pluralize(demand.rows, 'row')}, from round ${demand.firstRound} to ${demand.lastRound}`] : []),
    ],
    [
      'routes',
      ...(routes.length > 0
        ? routes.map(describeRoute)
        : ['none: a map alone has no colors; add --scen FILE, or name it in layout.file']),
    ],
    [groupsLabel, ...(groups.length > 0 ? groupLines : ['none: no two paths share a cell'])],
    ['a jam is', `${jamRounds} rounds with no delivery`],
    ['advice', ...(advice === null ? [] : [advice])],
  ];
}

export const validate: DefineCommand = (program) => {
  withScenarioOptions(program.command('validate'))
    .description('check a scenario, and print its cells, mode, routes and lock groups')
    .argument('<scenario>', 'a YAML or JSON scenario, or a floor: a map or a GeoJSON file')
    .option('--svg <file>', 'draw the floor with its names, arrows and shortest routes')
    .addOption(jsonOption())
    .addHelpText(
      'after',
      examples(
        ['validate examples/lock-groups.yaml', 'show which colors share a lock'],
        ['validate maze.map --scen maze.scen --take 8', 'check a benchmark map with its first 8 flows'],
        ['validate rooms.geojson --tile 1 --svg rooms.svg', 'see which squares fit into a floor plan'],
      ),
    )
    .action((path: string, { svg, ...options }: Overrides & { readonly json?: boolean; readonly svg?: string }) => {
      if (svg !== undefined) prepareOutputFile(svg, PICTURE);
      const scenario = scenarioUnder(options.policy, (policy) => loadScenario(path, { ...options, policy }));
      const description = describeScenario(scenario);
      if (svg !== undefined) writeOutputFile(svg, floorSvg(scenario));
      if (options.json) printJson(description);
      else printRows([...rows(description), ['picture', ...(svg === undefined ? [] : [svg])]]);
    });
};
