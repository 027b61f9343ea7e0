/** A chart of each color's throughput over the whole run, with the faults marked. Dragging along it seeks. */
import { useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import uPlot from 'uplot';
import type { FloorPlan, Throughput } from '../../api.ts';
import { shapeOf } from '../fault-shapes.ts';
import { formatNumber } from '../format.ts';
import { styleOf } from '../palette.ts';
import { player } from '../player.ts';
import { colorName, highlightedColor, throughput } from '../state.ts';
import { canvasColors, FONT } from '../theme.ts';

const RATE_ROUNDS = 100;
const MIN_WINDOW_ROUNDS = 50;
/** More lines than this cannot be told apart. Any further color is drawn only while it is highlighted. */
const MAX_LINES = 12;
const MAX_LEGEND_COLORS = 6;
const LINE_WIDTH = 2;
/** The margins around the plot area, in pixels. The scrubber covers the same area. */
const MARGIN = { top: 14, right: 16, bottom: 24, left: 36 } as const;

function colorsShown({ colors }: FloorPlan): number[] {
  return highlightedColor.value === null ? [...colors.keys()].slice(0, MAX_LINES) : [highlightedColor.value];
}

/** The growth per round of a cumulative total, over the `window` rounds before each sample. */
function slopes(rounds: readonly number[], totals: readonly number[], window: number): number[] {
  let start = 0;
  return rounds.map((round, index) => {
    while ((rounds[start + 1] ?? Infinity) <= round - window) start++;
    return ((totals[index] ?? 0) - (totals[start] ?? 0)) / Math.max(window, round - (rounds[start] ?? 0));
  });
}

/** Deliveries are discrete, so the rate is smoothed by two moving averages. Their window grows with the run. */
function rates({ rounds }: Throughput, delivered: readonly number[]): number[] {
  const window = Math.max(MIN_WINDOW_ROUNDS, (rounds.at(-1) ?? 0) / 30);
  let total = 0;
  const smoothed = slopes(rounds, delivered, window).map(
    (slope, index) => (total += slope * ((rounds[index] ?? 0) - (rounds[index - 1] ?? 0))),
  );
  return slopes(rounds, smoothed, window).map((slope) => slope * RATE_ROUNDS);
}

function drawFaults(plot: uPlot): void {
  const { ctx, bbox } = plot;
  const [arm, y] = [3.2 * uPlot.pxRatio, bbox.top - 7 * uPlot.pxRatio];
  const faults = throughput.peek()?.faults ?? [];
  ctx.save();
  [ctx.strokeStyle, ctx.lineWidth] = [canvasColors.peek().text, 1.4 * uPlot.pxRatio];
  ctx.setLineDash([]);
  for (const fault of faults) {
    const shape = shapeOf(fault);
    const x = plot.valToPos(fault.round, 'x', true);
    [ctx.globalAlpha, ctx.fillStyle] = [Math.min(0.3, 6 / faults.length), canvasColors.peek().text];
    ctx.fillRect(Math.round(x), bbox.top, uPlot.pxRatio, bbox.height);
    ctx.globalAlpha = Math.min(1, 40 / faults.length + 0.15);
    ctx.beginPath();
    if (shape === 'recover') ctx.arc(x, y, arm, 0, 2 * Math.PI);
    if (shape === 'other') ctx.rect(x - arm, y - arm, 2 * arm, 2 * arm);
    for (const slope of shape === 'fail' ? [1, -1] : []) {
      ctx.moveTo(x - arm, y - arm * slope);
      ctx.lineTo(x + arm, y + arm * slope);
    }
    ctx.stroke();
  }
  ctx.restore();
}

function optionsFor(colors: readonly number[], host: HTMLElement): uPlot.Options {
  const { muted, line } = canvasColors.value;
  const axis = { stroke: muted, font: `11px ${FONT}`, ticks: { show: false }, gap: 7 };
  const integerSteps = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
  return {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [MARGIN.top, MARGIN.right, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: (_, __, last) => [0, Math.max(1, last)] },
      y: { range: (_, __, max) => [0, Math.max(1, max * 1.1)] },
    },
    axes: [
      { ...axis, size: MARGIN.bottom, grid: { show: false }, incrs: integerSteps, space: 80 },
      { ...axis, size: MARGIN.left, grid: { stroke: line, width: 1 }, space: 22 },
    ],
    series: [
      {},
      ...colors.map((color) => ({
        stroke: styleOf(color).hue,
        width: LINE_WIDTH,
        cap: 'round' as const,
        dash: styleOf(color).dashes.map((dash) => dash * LINE_WIDTH * uPlot.pxRatio),
        points: { show: false },
      })),
    ],
    hooks: { draw: [drawFaults] },
  };
}

function Scrubber(): JSX.Element {
  const round = player.round.value;
  const last = Math.max(round, throughput.value?.rounds.at(-1) ?? 0);
  const fraction = player.mode.value === 'live' ? 1 : round / Math.max(1, last);
  return (
    <div class="scrubber" style={{ inset: `${MARGIN.top}px ${MARGIN.right}px ${MARGIN.bottom}px ${MARGIN.left}px` }}>
      <input
        type="range"
        aria-label="Round"
        min={0}
        max={last}
        value={round}
        onInput={({ currentTarget }) => player.seek(currentTarget.valueAsNumber)}
      />
      <span class="playhead" style={{ left: `${100 * fraction}%` }} />
    </div>
  );
}

export function ChartLegend({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  return (
    <ul class="chart-legend" aria-label="Chart legend">
      <li class="title">Delivered per {formatNumber(RATE_ROUNDS)} rounds</li>
      {colorsShown(plan)
        .slice(0, MAX_LEGEND_COLORS)
        .map((color) => (
          <li key={color}>
            <svg viewBox="0 0 22 4" width="22" height="4" aria-hidden="true">
              <path
                d="M1 2h20"
                stroke={styleOf(color).hue}
                stroke-dasharray={styleOf(color)
                  .dashes.map((dash) => dash * LINE_WIDTH)
                  .join(' ')}
              />
            </svg>
            <bdi>{colorName(color)}</bdi>
          </li>
        ))}
      <li>
        <span class="fault fail" /> failure
      </li>
      <li>
        <span class="fault recover" /> recovery
      </li>
    </ul>
  );
}

export function Chart({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  useSignalEffect(() => {
    const element = host.current;
    if (!element) return undefined;
    const colors = colorsShown(plan);
    const plot = new uPlot(optionsFor(colors, element), undefined, element);
    const resizeObserver = new ResizeObserver(() =>
      plot.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizeObserver.observe(element);
    const unsubscribe = throughput.subscribe((series) => {
      if (series)
        plot.setData([[...series.rounds], ...colors.map((color) => rates(series, series.delivered[color] ?? []))]);
    });
    return () => {
      unsubscribe();
      resizeObserver.disconnect();
      plot.destroy();
    };
  });
  return (
    <div class="chart">
      <div ref={host} class="plot" role="img" aria-label="Each color's throughput by round, with faults marked" />
      <Scrubber />
    </div>
  );
}
