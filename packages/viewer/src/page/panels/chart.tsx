/** The charts of throughput and of trips over the whole run, with the faults marked. Dragging along one seeks. */
import { computed, useSignalEffect } from '@preact/signals';
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import uPlot from 'uplot';
import type { FloorPlan } from '../../api.ts';
import { type Curve, curves, deliveryRates, labelOf, meanTrips, type Measure, RATE_ROUNDS } from '../curves.ts';
import { shapeOf } from '../fault-shapes.ts';
import { formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { firstRound, highlightedColor, sides, status, throughput, throughputs } from '../state.ts';
import { canvasColors, FONT } from '../theme.ts';

const LINE_WIDTH = 2;
/** The margins around the plot area, in pixels. The scrubber covers the same area. */
const MARGIN = { top: 14, right: 16, bottom: 24, left: 42 } as const;

/** The charts span the whole run, also while their curves end where the replay is. */
const lastRound = computed(() =>
  Math.max(firstRound.value + 1, player.round.value, status.value?.round ?? 0, throughput.value?.rounds.at(-1) ?? 0),
);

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

function optionsFor(drawn: readonly Curve[], host: HTMLElement): uPlot.Options {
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
      x: { time: false, range: () => [firstRound.peek(), lastRound.peek()] },
      y: { range: (_, __, max) => [0, Math.max(1, (max || 0) * 1.1)] },
    },
    axes: [
      { ...axis, size: MARGIN.bottom, grid: { show: false }, incrs: integerSteps, space: 70 },
      { ...axis, size: MARGIN.left, grid: { stroke: line, width: 1 }, space: 22 },
    ],
    series: [
      {},
      ...drawn.map(({ hue, dashes }) => ({
        stroke: hue,
        width: LINE_WIDTH,
        cap: 'round' as const,
        dash: dashes.map((dash) => dash * LINE_WIDTH * uPlot.pxRatio),
        points: { show: false },
      })),
    ],
    hooks: { draw: [drawFaults] },
  };
}

/** Both charts can be dragged along, but one slider is enough for the keyboard and for screen readers. */
function Scrubber({ isCopy }: { readonly isCopy: boolean }): JSX.Element {
  const [first, last, round] = [firstRound.value, lastRound.value, player.targetRound.value];
  const fraction = player.mode.value === 'live' ? 1 : Math.min(1, (round - first) / (last - first));
  return (
    <div class="scrubber" style={{ inset: `${MARGIN.top}px ${MARGIN.right}px ${MARGIN.bottom}px ${MARGIN.left}px` }}>
      <input
        type="range"
        aria-label="Round"
        aria-hidden={isCopy}
        tabIndex={isCopy ? -1 : 0}
        min={first}
        max={last}
        value={round}
        onInput={({ currentTarget }) => player.seek(currentTarget.valueAsNumber)}
      />
      <span class="playhead" style={{ left: `${100 * fraction}%` }} />
    </div>
  );
}

export function ChartLegend({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const showsAll = sides.value.length > 1 || highlightedColor.value !== null;
  const undrawn = showsAll ? 0 : plan.colors.length - curves.value.length;
  return (
    <ul class="chart-legend" aria-label="Chart legend">
      {curves.value.map((curve, index) => (
        <li key={index}>
          <svg viewBox="0 0 30 4" width="30" height="4" aria-hidden="true">
            <path
              d="M1 2h28"
              stroke={curve.hue}
              stroke-dasharray={curve.dashes.map((dash) => dash * LINE_WIDTH).join(' ')}
            />
          </svg>
          <bdi>{labelOf(curve)}</bdi>
        </li>
      ))}
      {undrawn > 0 && <li>{formatNumber(undrawn)} more, drawn when highlighted</li>}
      <li>
        <span class="fault fail" /> failure
      </li>
      <li>
        <span class="fault recover" /> recovery
      </li>
    </ul>
  );
}

/** Two sides may have been sampled at different rounds. */
function dataOf(drawn: readonly Curve[], measure: Measure): uPlot.AlignedData {
  const tables = drawn.map(({ side, colors }): uPlot.AlignedData => {
    const series = throughputs.peek()[side];
    return series ? [[...series.rounds], measure(series, colors)] : [[], []];
  });
  return tables.length > 0 ? uPlot.join(tables) : [[]];
}

function Chart({ title, measure }: { readonly title: string; readonly measure: Measure }): JSX.Element {
  const host = useRef<HTMLDivElement>(null);
  useSignalEffect(() => {
    const element = host.current;
    if (!element) return undefined;
    const drawn = curves.value;
    const plot = new uPlot(optionsFor(drawn, element), undefined, element);
    const resizeObserver = new ResizeObserver(() =>
      plot.setSize({ width: element.clientWidth, height: element.clientHeight }),
    );
    resizeObserver.observe(element);
    const unsubscribe = throughputs.subscribe(() => plot.setData(dataOf(drawn, measure)));
    return () => {
      unsubscribe();
      resizeObserver.disconnect();
      plot.destroy();
    };
  });
  return (
    <figure>
      <figcaption>{title}</figcaption>
      <div class="chart">
        <div ref={host} class="plot" role="img" aria-label={`${title}, by round, with faults marked`} />
        <Scrubber isCopy={measure !== deliveryRates} />
      </div>
    </figure>
  );
}

export function Charts(): JSX.Element {
  return (
    <div class="charts">
      <Chart title={`Delivered per ${formatNumber(RATE_ROUNDS)} rounds`} measure={deliveryRates} />
      <Chart title="Mean trip, in rounds" measure={meanTrips} />
    </div>
  );
}
