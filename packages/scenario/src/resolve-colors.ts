import { at } from '@cellflow/base';
import { holdsDisc, ORIGIN } from '@cellflow/geometry';
import { printable, quote } from './format-values.ts';
import { LIMITS } from './limits.ts';
import { type InputLocation, within } from './problems.ts';
import { nameOf, resolveCells, type ResolveContext } from './resolve-cells.ts';
import type { Flow, Scenario } from './scenario.ts';
import type { Draft, NamedColor } from './schema.ts';

export interface LocatedColor extends NamedColor {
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

/** Checks each color's name, and resolves its sources and targets to cell ids. */
export function resolveColors(
  colors: readonly LocatedColor[],
  placement: Scenario['placement'],
  context: ResolveContext,
): Flow[] {
  const { floor, entities, problems } = context;
  const taken = new Set<string>();
  return colors.map(({ name, location, count = null, rate = null, ...ends }) => {
    const problem = checkName(name, taken);
    if (problem !== undefined) problems.add(location, problem);
    taken.add(name);

    const sources = resolveCells(ends.sources, within(location, 'sources'), context);
    const targets = resolveCells(ends.targets, within(location, 'targets'), context);
    for (const [id, here] of sources) {
      if (targets.has(id)) {
        problems.add(here, `cell ${nameOf(context, id)} is both a source and a target of this color. Move one.`);
      }
      if (placement === 'center' && count !== 0 && !holdsDisc(at(floor.cells, id).shape, ORIGIN, entities.radius)) {
        problems.add(
          here,
          `a disc of radius ${entities.radius} at the centroid of cell ${nameOf(context, id)} crosses a side. Use "placement: random", a smaller radius or another source.`,
        );
      }
    }
    return { name, sources: [...sources.keys()], targets: [...targets.keys()], count, rate };
  });
}
