import { at } from '@cellflow/base';
import { holdsDisc, ORIGIN } from '@cellflow/geometry';
import { type Context, nameOf, resolveCells } from './context.ts';
import { LIMITS } from './limits.ts';
import { type Place, within } from './problems.ts';
import type { Flow, Scenario } from './scenario.ts';
import type { Draft, NamedColor } from './schema.ts';
import { printable, quote } from './wording.ts';

export interface PlacedColor extends NamedColor {
  readonly place: Place;
}

export function listColors(colors: Draft['colors'], place: Place): PlacedColor[] {
  if (Array.isArray(colors)) return colors.map((color, index) => ({ ...color, place: within(place, index) }));
  return [...(colors ?? [])].map(([name, color]) => ({ ...color, name, place: within(place, name) }));
}

function faultOfName(name: string, taken: ReadonlySet<string>): string | undefined {
  if (name.trim() === '') return 'a color needs a name. Give it one, such as blue.';
  if (name.length > LIMITS.colorNameLength) {
    return `the name is longer than the limit of ${LIMITS.colorNameLength} characters. Shorten it.`;
  }
  if (printable(name) !== name) return `the name ${quote(name)} has a control character. Use printable text only.`;
  return taken.has(name) ? `two colors are named ${quote(name)}. Rename one.` : undefined;
}

export function resolveColors(
  colors: readonly PlacedColor[],
  placement: Scenario['placement'],
  context: Context,
): Flow[] {
  const { floor, entities, problems } = context;
  const taken = new Set<string>();
  return colors.map(({ name, place, count = null, rate = null, ...ends }) => {
    const fault = faultOfName(name, taken);
    if (fault !== undefined) problems.add(place, fault);
    taken.add(name);

    const sources = resolveCells(ends.sources, within(place, 'sources'), context);
    const targets = resolveCells(ends.targets, within(place, 'targets'), context);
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
