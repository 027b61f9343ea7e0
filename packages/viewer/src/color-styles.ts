/** How each color is drawn. Every color has a glyph and a dash pattern, so the user never has to rely on hue alone. */

/**
 * Close to Okabe and Ito's colorblind-safe palette, in a light and a dark variant. A color whose name is in `names`
 * gets that hue. The others get the rest in this order, which keeps the most similar hues for last.
 */
const HUES = [
  { names: ['blue', 'navy'], light: '#1269c4', dark: '#58a9f7' },
  { names: ['red', 'crimson'], light: '#d4480f', dark: '#ff8352' },
  { names: ['green', 'lime'], light: '#00875f', dark: '#33c99a' },
  { names: ['purple', 'violet'], light: '#7d4bd0', dark: '#b59aff' },
  { names: ['yellow', 'gold'], light: '#9c8400', dark: '#eddd4e' },
  { names: ['pink', 'magenta'], light: '#c24a8f', dark: '#f092c4' },
  { names: ['gray', 'grey', 'black', 'white'], light: '#3d4657', dark: '#d5dbe6' },
  { names: ['cyan', 'teal'], light: '#00a3c9', dark: '#3fdcf7' },
  { names: ['orange', 'brown'], light: '#d98200', dark: '#f5ad33' },
] as const;

/** SVG paths that fit in a disc of radius 10. */
const GLYPHS = [
  'M3.6 0a3.6 3.6 0 1 1-7.2 0a3.6 3.6 0 1 1 7.2 0',
  'M0-5.4L5 3.4H-5z',
  'M-3.7-3.7h7.4v7.4h-7.4z',
  'M-1.5-5.2h3v3.7h3.7v3H1.5v3.7h-3V1.5h-3.7v-3h3.7z',
  'M0-5.6L5.6 0L0 5.6L-5.6 0z',
  'M-5.4-1.6H5.4v3.2H-5.4z',
  'M-4.2-4.4h2.8v8.8h-2.8zM1.4-4.4h2.8v8.8H1.4z',
] as const;

/** Dash patterns, in multiples of the line width. Their number shares no factor with that of the hues or the glyphs. */
const DASHES = [
  [],
  [3, 2],
  [0.1, 2],
  [5, 2, 0.1, 2],
  [7, 2.5],
  [3, 2, 0.1, 2, 0.1, 2],
  [1.5, 3.5],
  [0.1, 2, 0.1, 5],
] as const;
/** For the two sides of a comparison. */
export const SIDE_DASHES = DASHES.slice(0, 2);

export interface ColorStyle {
  readonly hue: string;
  readonly glyph: string;
  readonly dashes: readonly number[];
}

export const FALLBACK_STYLE: ColorStyle = { hue: 'gray', glyph: GLYPHS[0], dashes: [] };

export function stylesIn(theme: 'light' | 'dark', colors: readonly { readonly name: string }[]): readonly ColorStyle[] {
  const free = new Set(HUES);
  const named = colors.map(({ name }) => {
    const hue = [...free].find(({ names }) => names.some((known) => known === name.toLowerCase()));
    if (hue) free.delete(hue);
    return hue;
  });
  const unusedHues = [...free];
  return named.map((namedHue, color) => ({
    hue: (namedHue ?? unusedHues.shift() ?? HUES[color % HUES.length] ?? HUES[0])[theme],
    glyph: GLYPHS[color % GLYPHS.length] ?? GLYPHS[0],
    dashes: DASHES[color % DASHES.length] ?? [],
  }));
}
