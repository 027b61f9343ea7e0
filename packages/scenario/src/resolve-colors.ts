import { at } from '@cellflow/base';
import { holdsDisc, ORIGIN } from '@cellflow/geometry';
import { matchName } from './cell-names.ts';
import { closestMatch, printable, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { type InputLocation, type Problems, within } from './problems.ts';
import { nameOf, resolveCells, type ResolveContext } from './resolve-cells.ts';
import type { Flow, Scenario } from './scenario.ts';
import type { Draft, NamedColor } from './schema.ts';

export interface LocatedColor
  extends Pick<NamedColor, 'name' | 'sources' | 'targets'>, Partial<Omit<NamedColor, 'name' | 'sources' | 'targets'>> {
  readonly location: InputLocation;
}

export function listColors(colors: Draft['colors'], location: InputLocation): LocatedColor[] {
  if (Array.isArray(colors)) return colors.map((color, index) => ({ ...color, location: within(location, index) }));
  return [...(colors ?? [])].map(([name, color]) => ({ ...color, name, location: within(location, name) }));
}

function checkName(name: string, taken: ReadonlySet<string>): string | undefined {
  if (name.trim() === '') return 'a color needs a name. Give it one, such as blue.';
  if (name.length > LIMITS.colorNameLength) {
    return `the name is longer than the limit of ${LIMITS.colorNameLength} characters. Shorten it.`;
  }
  if (printable(name) !== name) return `the name ${quote(name)} has a control character. Use printable text only.`;
  return taken.has(name) ? `two colors are named ${quote(name)}. Rename one.` : undefined;
}

/** Returns a function that finds a color by its name, and adds a problem if there is none. */
export function colorFinder(
  colors: readonly Flow[],
  problems: Problems,
): (name: string, location: InputLocation) => number | undefined {
  const indexes = new Map(colors.map(({ name }, index) => [name, index]));
  const found = new Map<string, number | undefined>();
  return (name, location) => {
    const index = found.get(name) ?? indexes.get(matchName(name, indexes) ?? name);
    found.set(name, index);
    if (index !== undefined) return index;
    const suggestion = closestMatch(name, [...indexes.keys()]);
    const hint = suggestion === undefined ? 'Add it under colors.' : `Did you mean ${quote(suggestion)}?`;
    problems.add(
      location,
      name.trim() === '' ? 'the color is missing. Give its name.' : `no color is named ${quote(name)}. ${hint}`,
    );
    return undefined;
  };
}

function checkArrivals({ arrivals, rate }: LocatedColor): string | undefined {
  if (arrivals !== 'poisson') return undefined;
  if (rate === undefined)
    return 'Poisson arrivals need a rate. Give the mean number of entities per round, such as rate: 0.02.';
  return rate > LIMITS.poissonRate
    ? `the rate ${rate} is more than the limit of ${LIMITS.poissonRate} for Poisson arrivals. It counts entities per round.`
    : undefined;
}

/** Checks each color's name, and resolves its sources and targets to cell ids. In a scenario with demand, a color without a
 * `count` or a `rate` has only the demand's arrivals. */
export function resolveColors(
  colors: readonly LocatedColor[],
  placement: Scenario['placement'],
  hasDemand: boolean,
  context: ResolveContext,
): Flow[] {
  const { floor, entities, problems } = context;
  const taken = new Set<string>();
  return colors.map((color) => {
    const { name, location, count = null, rate = null, arrivals = 'even', priority = 0, dwell = 0 } = color;
    const problem = checkName(name, taken) ?? checkArrivals(color);
    if (problem !== undefined) problems.add(location, problem);
    taken.add(name);

    const sources = resolveCells(color.sources, within(location, 'sources'), context, 'middle');
    const targets = resolveCells(color.targets, within(location, 'targets'), context);
    for (const [id, here] of sources) {
      if (targets.has(id)) {
        problems.add(here, `cell ${nameOf(context, id)} is both a source and a target of this color. Move one.`);
      }
      if (
        placement === 'center' &&
        (count !== 0 || hasDemand) &&
        !holdsDisc(at(floor.cells, id).shape, ORIGIN, entities.radius)
      ) {
        problems.add(
          here,
          `a disc of radius ${entities.radius} at the centroid of cell ${nameOf(context, id)} crosses a side. Use "placement: random", a smaller radius or another source.`,
        );
      }
    }
    return {
      name,
      sources: [...sources.keys()],
      targets: [...targets.keys()],
      count: count ?? (hasDemand && rate === null ? 0 : null),
      rate,
      arrivals,
      priority,
      dwell,
    };
  });
}
