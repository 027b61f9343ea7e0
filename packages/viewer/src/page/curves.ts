/** The curves of the charts: one for each color, or one for each side while two policies are compared. */
import { computed } from '@preact/signals';
import type { Throughput } from '../api.ts';
import { type ColorStyle, SIDE_DASHES } from '../color-styles.ts';
import { styleOf } from './palette.ts';
import { colorName, displayedFrame, highlightedColor, plan, sides } from './state.ts';
import { canvasColors } from './theme.ts';

export const RATE_ROUNDS = 100;
const MIN_WINDOW_ROUNDS = 50;
/** More curves than this cannot be told apart. Any further color is drawn only while it is highlighted. */
const MAX_CURVES = 12;

export interface Curve extends Pick<ColorStyle, 'hue' | 'dashes'> {
  readonly side: number;
  /** The colors that it sums up. */
  readonly colors: readonly number[];
}

export const curves = computed((): readonly Curve[] => {
  const highlighted = highlightedColor.value;
  const colors = highlighted === null ? [...(plan.value?.colors.keys() ?? [])] : [highlighted];
  if (sides.value.length === 1)
    return colors.slice(0, MAX_CURVES).map((color) => ({ ...styleOf(color), side: 0, colors: [color] }));
  const hue = highlighted === null ? canvasColors.value.text : styleOf(highlighted).hue;
  return sides.value.map((side) => ({ hue, dashes: SIDE_DASHES[side] ?? [], side, colors }));
});

export function labelOf({ side, colors: [color = 0] }: Curve): string {
  return sides.value.length === 1 ? colorName(color) : (displayedFrame.value?.scenes[side]?.policy ?? '');
}

/** A curve's value at each of the sampled rounds. Null leaves a gap. */
export type Measure = (series: Throughput, colors: readonly number[]) => (number | null)[];

function totalsOf(byColor: readonly (readonly number[])[], colors: readonly number[]): number[] {
  return (byColor[0] ?? []).map((_, sample) => colors.reduce((sum, color) => sum + (byColor[color]?.[sample] ?? 0), 0));
}

/** The growth per round of a cumulative total, over the `window` rounds before each sample. */
function slopes(rounds: readonly number[], totals: readonly number[], window: number): number[] {
  // Nothing happened before round 0, but nothing is known of the rounds before a later first sample.
  const minSpan = rounds[0] === 0 ? window : 1;
  let start = 0;
  return rounds.map((round, index) => {
    while ((rounds[start + 1] ?? Infinity) <= round - window) start++;
    return ((totals[index] ?? 0) - (totals[start] ?? 0)) / Math.max(minSpan, round - (rounds[start] ?? 0));
  });
}

/** Deliveries are discrete, so their rate is smoothed by two moving averages. The window grows with the run. */
function smoothedRates(rounds: readonly number[], totals: readonly number[]): number[] {
  const window = Math.max(MIN_WINDOW_ROUNDS, ((rounds.at(-1) ?? 0) - (rounds[0] ?? 0)) / 30);
  let total = 0;
  const smoothed = slopes(rounds, totals, window).map(
    (slope, index) => (total += slope * ((rounds[index] ?? 0) - (rounds[index - 1] ?? 0))),
  );
  return slopes(rounds, smoothed, window);
}

export const deliveryRates: Measure = ({ rounds, delivered }, colors) =>
  smoothedRates(rounds, totalsOf(delivered, colors)).map((rate) => rate * RATE_ROUNDS);

/** The mean of the trips that ended shortly before each sample, weighted as their deliveries are. */
export const meanTrips: Measure = ({ rounds, delivered, tripRounds }, colors) => {
  const lengths = smoothedRates(rounds, totalsOf(tripRounds, colors));
  const rates = smoothedRates(rounds, totalsOf(delivered, colors));
  // Rounding errors remain where no trip has ended.
  return rates.map((rate, sample) => (rate > 1e-9 ? (lengths[sample] ?? 0) / rate : null));
};
