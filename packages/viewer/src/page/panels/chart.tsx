/** Each color's throughput over the whole run, with its faults. Dragging along it scrubs. */
import { useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import uPlot from 'uplot';
import type { Plan, Throughput } from '../../api.ts';
import { grouped } from '../format.ts';
import { lookOf } from '../palette.ts';
import { player } from '../player.ts';
import { colorName, spotlight, throughput } from '../state.ts';
import { FONT, inks } from '../theme.ts';

const PER_ROUNDS = 100;
const MIN_WINDOW_ROUNDS = 50;
/** More lines cannot be told apart. Any other color is shown when it is picked out. */
const MAX_LINES = 12;
const KEYS_SHOWN = 6;
const LINE_WIDTH = 2;
/** In pixels. The style sheet lays the scrubber over the same area. */
const PLOT = { top: 14, right: 16, bottom: 24, left: 36 } as const;

function colorsShown({ colors }: Plan): number[] {
  return spotlight.value === null ? [...colors.keys()].slice(0, MAX_LINES) : [spotlight.value];
}

/** How fast a total grows, over the rounds just before each sample. */
function slopes(rounds: readonly number[], totals: readonly number[], window: number): number[] {
  let start = 0;
  return rounds.map((round, index) => {
    while ((rounds[start + 1] ?? Infinity) <= round - window) start++;
    return ((totals[index] ?? 0) - (totals[start] ?? 0)) / Math.max(window, round - (rounds[start] ?? 0));
  });
}

/** Deliveries come one at a time, so the rate is averaged twice, over a window that widens with the run. */
function rates({ rounds }: Throughput, delivered: readonly number[]): number[] {
  const window = Math.max(MIN_WINDOW_ROUNDS, (rounds.at(-1) ?? 0) / 30);
  let total = 0;
  const smoothed = slopes(rounds, delivered, window).map(
    (slope, index) => (total += slope * ((rounds[index] ?? 0) - (rounds[index - 1] ?? 0))),
  );
  return slopes(rounds, smoothed, window).map((slope) => slope * PER_ROUNDS);
}

function drawFaults(plot: uPlot): void {
  const { ctx: pen, bbox } = plot;
  const [arm, y] = [3.2 * uPlot.pxRatio, bbox.top - 7 * uPlot.pxRatio];
  const faults = throughput.peek()?.faults ?? [];
  pen.save();
  [pen.strokeStyle, pen.lineWidth] = [inks.peek().ink, 1.4 * uPlot.pxRatio];
  pen.setLineDash([]);
  for (const { round, type } of faults) {
    const x = plot.valToPos(round, 'x', true);
    [pen.globalAlpha, pen.fillStyle] = [Math.min(0.3, 6 / faults.length), inks.peek().ink];
    pen.fillRect(Math.round(x), bbox.top, uPlot.pxRatio, bbox.height);
    pen.globalAlpha = Math.min(1, 40 / faults.length + 0.15);
    pen.beginPath();
    if (type === 'recover') pen.arc(x, y, arm, 0, 2 * Math.PI);
    if (type === 'scramble') pen.rect(x - arm, y - arm, 2 * arm, 2 * arm);
    for (const slope of type === 'fail' ? [1, -1] : []) {
      pen.moveTo(x - arm, y - arm * slope);
      pen.lineTo(x + arm, y + arm * slope);
    }
    pen.stroke();
  }
  pen.restore();
}

function optionsFor(colors: readonly number[], host: HTMLElement): uPlot.Options {
  const { faint, line } = inks.value;
  const axis = { stroke: faint, font: `11px ${FONT}`, ticks: { show: false }, gap: 7 };
  const wholeSteps = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].flatMap((power) => [1, 2, 5].map((step) => step * 10 ** power));
  return {
    width: host.clientWidth,
    height: host.clientHeight,
    padding: [PLOT.top, PLOT.right, 0, 0],
    legend: { show: false },
    cursor: { show: false },
    scales: {
      x: { time: false, range: (_, __, last) => [0, Math.max(1, last)] },
      y: { range: (_, __, most) => [0, Math.max(1, most * 1.1)] },
    },
    axes: [
      { ...axis, size: PLOT.bottom, grid: { show: false }, incrs: wholeSteps, space: 80 },
      { ...axis, size: PLOT.left, grid: { stroke: line, width: 1 }, space: 22 },
    ],
    series: [
      {},
      ...colors.map((color) => ({
        stroke: lookOf(color).hue,
        width: LINE_WIDTH,
        cap: 'round' as const,
        dash: lookOf(color).dashes.map((dash) => dash * LINE_WIDTH * uPlot.pxRatio),
        points: { show: false },
      })),
    ],
    hooks: { draw: [drawFaults] },
  };
}

function Scrubber(): JSX.Element {
  const round = player.round.value;
  const last = Math.max(round, throughput.value?.rounds.at(-1) ?? 0);
  const share = player.mode.value === 'live' ? 1 : round / Math.max(1, last);
  return (
    <div class="scrubber" style={{ inset: `${PLOT.top}px ${PLOT.right}px ${PLOT.bottom}px ${PLOT.left}px` }}>
      <input
        type="range"
        aria-label="Round"
        min={0}
        max={last}
        value={round}
        onInput={({ currentTarget }) => player.seek(currentTarget.valueAsNumber)}
      />
      <span class="playhead" style={{ left: `${100 * share}%` }} />
    </div>
  );
}

export function ChartKey({ plan }: { readonly plan: Plan }): JSX.Element {
  return (
    <ul class="chart-key" aria-label="Key to the chart">
      <li class="title">Delivered per {grouped(PER_ROUNDS)} rounds</li>
      {colorsShown(plan)
        .slice(0, KEYS_SHOWN)
        .map((color) => (
          <li key={color}>
            <svg viewBox="0 0 22 4" width="22" height="4" aria-hidden="true">
              <path
                d="M1 2h20"
                stroke={lookOf(color).hue}
                stroke-dasharray={lookOf(color)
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

export function Chart({ plan }: { readonly plan: Plan }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  useSignalEffect(() => {
    const element = host.current;
    if (!element) return undefined;
    const colors = colorsShown(plan);
    const plot = new uPlot(optionsFor(colors, element), undefined, element);
    const sizes = new ResizeObserver(() => plot.setSize({ width: element.clientWidth, height: element.clientHeight }));
    sizes.observe(element);
    const unsubscribe = throughput.subscribe((all) => {
      if (all) plot.setData([[...all.rounds], ...colors.map((color) => rates(all, all.delivered[color] ?? []))]);
    });
    return () => {
      unsubscribe();
      sizes.disconnect();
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
