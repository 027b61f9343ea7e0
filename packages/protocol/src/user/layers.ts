/** The layer that a user's policy draws. */
import { arrowAt, type Layer } from '../layers.ts';
import type { Control } from './control.ts';

export const layers: readonly Layer<Control>[] = [
  {
    name: 'own',
    title: 'Its own layer',
    meaning: "What the policy's decide function returns as layer. The floor stays empty if it returns none.",
    markOf(cell, { control: { decision } }) {
      if (!decision.layer) return null;
      const { color: colorName, arrows, ...mark } = decision.layer;
      const hue = colorName === undefined ? {} : { color: cell.config.colors.indexOf(colorName) };
      const portOf = (name: string): number | null => cell.neighborNames?.indexOf(name) ?? null;
      return { ...mark, ...hue, arrows: arrows.flatMap((name) => arrowAt(cell, portOf(name), hue)) };
    },
  },
];
