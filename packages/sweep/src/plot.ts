/** Renders a figure as SVG. The chart library is large, so only a worker thread loads this module. */
import { parse, View } from 'vega';
import { compile, type TopLevelSpec } from 'vega-lite';
import type { Figure } from './figure.ts';

type Layer = Extract<TopLevelSpec, { layer: unknown }>['layer'][number];
type Encoding = NonNullable<Extract<Layer, { mark: unknown }>['encoding']>;

/** Based on Okabe and Ito's colorblind-safe palette. Seven colors and eight shapes give 56 distinct line styles. */
const COLORS = ['#0072B2', '#D55E00', '#009E73', '#CC79A7', '#E69F00', '#56B4E9', '#555555'];
const SHAPES = [
  'circle',
  'square',
  'triangle-up',
  'diamond',
  'triangle-down',
  'cross',
  'triangle-left',
  'triangle-right',
];
const MAX_TICKS = 16;
/** The x axis is logarithmic if its values are positive, span at least this factor and cluster at the low end. */
const LOG_SPAN = 16;

const CONFIG: TopLevelSpec['config'] = {
  font: 'Helvetica, Arial, Liberation Sans, sans-serif',
  background: 'white',
  padding: 10,
  view: { stroke: null },
  // To generate ARIA descriptions, the library pastes titles into an expression, where a backslash would be an escape.
  mark: { aria: false },
  axis: {
    labelFontSize: 12,
    titleFontSize: 13,
    titleFontWeight: 'normal',
    titlePadding: 8,
    gridColor: '#e8e8e8',
    domainColor: 'black',
    tickColor: 'black',
    labelLimit: 0,
  },
  legend: { labelFontSize: 12, titleFontSize: 12, labelLimit: 0, titleLimit: 0, symbolLimit: 0 },
  header: { labelFontSize: 13, labelFontWeight: 'bold' },
  title: { fontSize: 11, fontWeight: 'normal', color: '#444444', orient: 'bottom', anchor: 'start', offset: 8 },
};

function xAxis({ marks, xTitle: title, style }: Figure): Encoding['x'] {
  const xs = [...new Set(marks.map(({ x }) => x))];
  if (!xs.every((x) => typeof x === 'number')) {
    const labelAngle = xs.join('').length > 40 ? -35 : 0;
    const type = style === 'bars' ? 'band' : 'point';
    return { field: 'x', type: 'nominal', title, sort: null, scale: { type }, axis: { labelAngle } };
  }
  xs.sort((a, b) => a - b);
  const [min = 0, middle = 0, max = 0] = [xs[0], xs[Math.floor((xs.length - 1) / 2)], xs.at(-1)];
  const logarithmic = min > 0 && max >= LOG_SPAN * min && middle <= max / 4 && xs.length > 2;
  return {
    field: 'x',
    type: 'quantitative',
    title: logarithmic ? `${title} (logarithmic)` : title,
    scale: { ...(logarithmic ? { type: 'log' } : { zero: false }), nice: false, padding: 12 },
    axis: {
      grid: false,
      format: '.12~g',
      labelFlush: false,
      labelSeparation: 6,
      labelOverlap: true,
      ...(xs.length <= MAX_TICKS && { values: xs }),
    },
  };
}

function layersOf(figure: Figure): Layer[] {
  const { lines, legendTitle, marks, yTitle, style } = figure;
  const x = xAxis(figure);
  const y = (field: string): Encoding['y'] => ({
    field,
    type: 'quantitative',
    title: yTitle,
    axis: { tickCount: 6 },
  });
  const byLine = {
    field: 'line',
    type: 'nominal',
    legend: legendTitle === null ? null : { title: legendTitle },
  } as const;
  const color = { ...byLine, scale: { domain: [...lines], range: COLORS } };
  const shape = { ...byLine, scale: { domain: [...lines], range: SHAPES } };

  const layers: Layer[] = [];
  // Connect the points only if x is numeric. A line between categories would suggest intermediate values.
  if (marks.every((mark) => typeof mark.x === 'number')) {
    layers.push({ mark: { type: 'line', strokeWidth: 1.5 }, encoding: { x, y: y('mean'), color } });
  }
  if (style === 'lines') return layers;
  layers.push(
    style === 'bars'
      ? { mark: { type: 'bar', opacity: 0.6 }, encoding: { x, y: y('mean'), color } }
      : { mark: { type: 'point', filled: true, opacity: 1, size: 36 }, encoding: { x, y: y('mean'), color, shape } },
  );
  if (marks.some(({ min, max }) => min < max)) {
    layers.push({ mark: { type: 'rule' }, encoding: { x, y: y('min'), y2: { field: 'max' }, color } });
    for (const end of ['min', 'max']) {
      const mark = { type: 'tick', orient: 'horizontal', size: 10, thickness: 1, opacity: 1 } as const;
      layers.push({ mark, encoding: { x, y: y(end), color } });
    }
  }
  if (marks.some(({ recorded }) => recorded !== null)) {
    layers.push({
      transform: [{ filter: { field: 'recorded', valid: true } }],
      mark: { type: 'point', size: 95, strokeWidth: 1, opacity: 1 },
      encoding: {
        x,
        y: y('recorded'),
        stroke: { datum: 'Johnson and Mitra', scale: { range: ['black'] }, legend: { title: 'Recorded by' } },
      },
    });
  }
  return layers;
}

export async function plot(figure: Figure): Promise<string> {
  const common = {
    config: CONFIG,
    title: figure.caption,
    data: { values: figure.marks.map((mark, order) => ({ ...mark, order })) },
  };
  const layer = layersOf(figure);
  const spec: TopLevelSpec = figure.marks.some(({ panel }) => panel !== '')
    ? {
        ...common,
        facet: { field: 'panel', type: 'nominal', sort: { field: 'order', op: 'min' }, title: null },
        columns: 3,
        spec: { width: 290, height: 240, layer },
        resolve: {
          axis: { x: 'independent', y: 'independent' },
          ...(figure.style === 'bars' && { scale: { y: 'independent' } }),
        },
      }
    : { ...common, width: 400, height: 260, layer };
  return `${await new View(parse(compile(spec).spec), { renderer: 'none' }).toSVG()}\n`;
}
