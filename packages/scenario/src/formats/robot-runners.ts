/** Reads an instance of the League of Robot Runners: a JSON file that names a map, a file of agents and one of tasks. */
import { at } from '@cellflow/base';
import type { SquareGrid } from '@cellflow/geometry';
import { formatValue, quote } from '../format-values.ts';
import { linesOf } from '../map-rows.ts';
import type { ParsedYaml } from '../parse-yaml.ts';
import type { LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import { type InputLocation, type Problems, within } from '../problems.ts';
import { readText, resolveRelativeTo } from '../read-text.ts';
import type { LocatedColor } from '../resolve-colors.ts';
import type { Coordinates } from '../schema.ts';
import { member } from './json.ts';
import { readMovingAiMap } from './moving-ai.ts';

export const isInstance = (value: unknown): boolean => member(value, 'mapfile') !== undefined;

function readNamedFile(
  { value, location }: ParsedYaml,
  key: string,
  problems: Problems,
): { file: string; text: string } {
  const [name, here] = [member(value, key.toLowerCase()), within(location, key)];
  if (typeof name !== 'string') problems.stop(here, `expected the path of a file, not ${formatValue(name)}.`);
  const file = resolveRelativeTo(location.file, name);
  return { file, text: readText(file, here) };
}

interface Places {
  readonly places: readonly number[];
  readonly location: InputLocation;
}

/** Up to `wanted` lines of places. The file has comments that begin with `#`, and a count before the lines. */
function readPlaces(instance: ParsedYaml, key: string, wanted: number, problems: Problems): Places[] {
  const { file, text } = readNamedFile(instance, key, problems);
  const [first, ...lines] = linesOf(text, file).filter((line) => !/^\s*#/.test(line.text));
  const count = Number(first?.text.split(',')[0]);
  if (!Number.isInteger(count) || count < 1)
    problems.stop(first?.location ?? { file }, 'expected the number of lines that follow, from 1 up.');
  const needed = Math.min(count, wanted);
  if (lines.length < needed)
    problems.stop({ file }, `${count} lines are announced, but ${lines.length} follow. Fetch the whole file again.`);
  return lines.slice(0, needed).map(({ text, location }) => {
    if (!/^\s*\d+(\s*,\s*\d+)*[\s,]*$/.test(text))
      problems.stop(location, `${quote(text)} is not a list of places. A place is row × width + column.`);
    return { places: (text.match(/\d+/g) ?? []).map(Number), location };
  });
}

/** A flow for each of the first `take` agents, from its start to the last place of the task with the same number. */
export function readAgentFlows(
  instance: ParsedYaml,
  take: number | undefined,
  { cols }: SquareGrid,
  problems: Problems,
): LocatedColor[] {
  const teamSize = member(instance.value, 'teamsize') ?? Infinity;
  if (teamSize !== Infinity && !(Number.isInteger(Number(teamSize)) && Number(teamSize) > 0))
    problems.stop(
      within(instance.location, 'teamSize'),
      `expected a whole number from 1 up, not ${formatValue(teamSize)}.`,
    );
  const wanted = take ?? Number(teamSize);
  const agents = readPlaces(instance, 'agentFile', wanted, problems);
  if (agents.length < wanted && wanted < Infinity)
    problems.stop(
      within(instance.location, 'agentFile'),
      `${wanted} agents are asked for, but the file has ${agents.length}.`,
    );
  const tasks = readPlaces(instance, 'taskFile', agents.length, problems);

  const square = (place: number): Coordinates => [place % cols, Math.floor(place / cols)];
  return agents.flatMap(({ places, location }, index) => {
    const task = at(tasks, index % tasks.length).places;
    const [start, end] = [at(places, 0), at(task, task.length - 1)];
    if (start !== end) return { name: `flow-${index + 1}`, sources: [square(start)], targets: [square(end)], location };
    problems.warn(location, 'this agent starts where its task ends, so it has no flow.');
    return [];
  });
}

export function readInstance(instance: ParsedYaml, options: LayoutOptions, problems: Problems): PreparedLayout {
  const { file, text } = readNamedFile(instance, 'mapFile', problems);
  const prepared = readMovingAiMap(text, file, options, problems);
  const { grid } = prepared;
  return { ...prepared, flows: grid && (() => readAgentFlows(instance, undefined, grid, problems)) };
}
