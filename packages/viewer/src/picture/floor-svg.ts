/** Draws a scenario's floor as an SVG picture, so that a user can see how its files were read. */
import { at } from '@cellflow/base';
import {
  add,
  type CellId,
  dot,
  hopsTo,
  type Point,
  scale,
  shortestRoute,
  subtract,
  unit,
  UNREACHABLE,
} from '@cellflow/geometry';
import { FaultPlan, hasSquares, type Scenario, zonesOf } from '@cellflow/scenario';
import { type ColorStyle, stylesIn } from '../color-styles.ts';
import { escapeXml, MARGIN, pair, pixels, Sheet } from './sheet.ts';

/** On a larger floor only sources, targets and features are named, since a browser takes too long over so much text. */
const MAX_NAMED_CELLS = 20_000;
const MAX_NAMED_FEATURES = 1000;
/** Routes that share cells are drawn side by side, in this many lanes. */
const LANES = 7;
const LEGEND = { lineHeight: 20, characterWidth: 7.2, indent: 44 };
const [INK, MUTED, LINE, DEAD, SLOWER, FASTER] = ['#182030', '#687287', '#d5dae3', '#aab2c2', '#fde7bd', '#d3ecfb'];
const HALO = ' stroke="#fff" stroke-width="3" paint-order="stroke"';

interface Picture {
  readonly scenario: Scenario;
  readonly sheet: Sheet;
  readonly styles: readonly ColorStyle[];
  readonly down: ReadonlySet<CellId>;
  /** By color, and then by cell. */
  readonly hops: readonly Int32Array[];
}

const zoneFill = ({ entities }: Scenario, speed: number): string => (speed > entities.speed ? FASTER : SLOWER);

function drawCells({ scenario, sheet, down }: Picture): string[] {
  const filled = (cells: Iterable<CellId>, fill: string): string =>
    `<path d="${sheet.outlines(cells)}" fill="${fill}" stroke="${LINE}"/>`;
  return [
    filled(scenario.floor.cells.keys(), '#fff'),
    ...zonesOf(scenario.speeds).map(({ cells, speed }) => filled(cells, zoneFill(scenario, speed))),
    ...(down.size > 0 ? [filled(down, DEAD)] : []),
  ];
}

/** An arrowhead on each one-way side, and a thick line on each side that leads nowhere. */
function drawSides({ scenario, sheet }: Picture): string[] {
  const [arrows, walls]: [string[], string[]] = [[], []];
  scenario.floor.cells.forEach(({ neighbors }, cell) => {
    const corners = sheet.corners(cell);
    corners.forEach((from, side) => {
      const to = at(corners, (side + 1) % corners.length);
      const { way } = neighbors.find((each) => each.side === side) ?? { way: 'wall' };
      if (way === 'wall') walls.push(`M${pair(from)}L${pair(to)}`);
      if (way !== 'out') return;
      const middle = scale(add(from, to), 0.5);
      const across = scale(unit(subtract(to, from)), 0.11 * sheet.unit);
      const normal = { x: across.y, y: -across.x };
      const ahead = scale(normal, Math.sign(dot(normal, subtract(middle, sheet.center(cell)))));
      const base = subtract(middle, scale(ahead, 0.7));
      arrows.push(`M${pair(add(base, across))}L${pair(add(middle, ahead))}L${pair(subtract(base, across))}z`);
    });
  });
  return [
    `<path class="walls" d="${walls.join('')}" stroke="${INK}" stroke-width="${pixels(0.04 * sheet.unit)}" stroke-linecap="round"/>`,
    `<path class="one-way" d="${arrows.join('')}" fill="${INK}"/>`,
  ];
}

function strokeOf({ hue, dashes }: ColorStyle, width: number): string {
  const dashArray =
    dashes.length > 0 ? ` stroke-dasharray="${dashes.map((dash) => pixels(dash * width)).join(' ')}"` : '';
  return `fill="none" stroke="${hue}" stroke-width="${pixels(width)}" stroke-linecap="round"${dashArray}`;
}

/** Each color's shortest routes, a dot on each source and a ring on each target. */
function drawColors({ scenario: { floor, colors }, sheet, styles, hops }: Picture): string[] {
  const lanes = Math.min(LANES, colors.length);
  return colors.map(({ name, sources, targets }, color) => {
    const style = at(styles, color);
    const shift = 0.06 * sheet.unit * ((color % lanes) - (lanes - 1) / 2);
    const place = (cell: CellId): Point => add(sheet.center(cell), { x: shift, y: shift });
    const circle = (cell: CellId, radius: number, paint: string): string =>
      `<circle cx="${pixels(place(cell).x)}" cy="${pixels(place(cell).y)}" r="${pixels(radius * sheet.unit)}" ${paint}/>`;
    const drawn = new Set<CellId>();
    const routes = sources.map((source) => {
      const route = shortestRoute(floor, at(hops, color), source);
      const joinsAt = route.findIndex((cell) => drawn.has(cell));
      for (const cell of route) drawn.add(cell);
      return `M${route
        .slice(0, joinsAt < 0 ? undefined : joinsAt + 1)
        .map((cell) => pair(place(cell)))
        .join('L')}`;
    });
    return [
      `<g><title>${escapeXml(name)}</title><path class="route" d="${routes.join('')}" ${strokeOf(style, 0.04 * sheet.unit)}/>`,
      ...sources.map((cell) => circle(cell, 0.1, `fill="${style.hue}"`)),
      ...targets.map((cell) =>
        circle(cell, 0.13, `fill="#fff" stroke="${style.hue}" stroke-width="${pixels(0.06 * sheet.unit)}"`),
      ),
      '</g>',
    ].join('');
  });
}

function drawNames({ scenario: { floor, colors, features }, sheet }: Picture): string[] {
  const below = (cell: CellId): Point => add(sheet.center(cell), { x: 0, y: 0.3 * sheet.unit });
  const named =
    floor.cells.length <= MAX_NAMED_CELLS
      ? floor.cells.keys()
      : new Set(colors.flatMap(({ sources, targets }) => [...sources, ...targets]));
  const bold = ` font-weight="bold" fill="${INK}"${HALO}`;
  const featureNames = [...(features ?? [])]
    .slice(0, MAX_NAMED_FEATURES)
    .flatMap(([name, parts]) => parts().map((part) => sheet.label(name, below(at(part, 0)), 0.24, bold)));
  // A square's name goes into its corner, away from the routes and the arrowheads.
  const offset = scale(hasSquares(floor) ? { x: -0.28, y: -0.37 } : { x: 0, y: -0.3 }, sheet.unit);
  const cellNames = Array.from(named, (cell) =>
    sheet.label(at(floor.cells, cell).name, add(sheet.center(cell), offset), 0.15),
  );
  return [`<g text-anchor="middle" fill="${MUTED}">`, ...cellNames, ...featureNames, '</g>'];
}

/** Each line is a sample, drawn around [0, 0], and its meaning. */
function legendLines({ scenario, styles, down, hops }: Picture): (readonly [sample: string, text: string])[] {
  const { floor, colors } = scenario;
  const swatch = (fill: string): string =>
    `<rect x="-8" y="-8" width="16" height="16" fill="${fill}" stroke="${MUTED}"/>`;
  const lines = colors.map(({ name, sources, targets, priority, dwell }, color): [string, string] => {
    const cutOff = sources
      .filter((source) => at(hops, color)[source] === UNREACHABLE)
      .map((source) => at(floor.cells, source).name);
    const ends = `to ${at(floor.cells, at(targets, 0)).name}${targets.length > 1 ? ` and ${targets.length - 1} more` : ''}`;
    const facts = [
      ends,
      priority !== 0 && `priority ${priority}`,
      dwell > 0 && `dwell ${dwell}`,
      cutOff.length > 0 && `NO ROUTE from ${cutOff.slice(0, 8).join(', ')}`,
    ];
    return [
      `<path d="M-16 0h32" ${strokeOf(at(styles, color), 2.5)}/>`,
      `${name}: ${facts.filter(Boolean).join(', ')}`,
    ];
  });
  if (colors.length > 0)
    lines.push([
      `<circle cx="-8" r="5" fill="${INK}"/><circle cx="8" r="5" fill="#fff" stroke="${INK}" stroke-width="2"/>`,
      'a source, and a target. Lines are shortest routes',
    ]);
  if (floor.cells.some(({ neighbors }) => neighbors.some(({ way }) => way === 'out')))
    lines.push([`<path d="M-5-6L6 0L-5 6z" fill="${INK}"/>`, 'a one-way side']);
  for (const { speed } of zonesOf(scenario.speeds)) lines.push([swatch(zoneFill(scenario, speed)), `speed ${speed}`]);
  if (down.size > 0) lines.push([swatch(DEAD), 'down from round 1']);
  return lines;
}

export function floorSvg(scenario: Scenario): string {
  const sheet = new Sheet(scenario);
  const down = new Set(new FaultPlan(scenario).before(1).fail);
  const hops = scenario.colors.map(({ targets }) => hopsTo(scenario.floor, targets, down));
  const picture = { scenario, sheet, styles: stylesIn('light', scenario.colors), down, hops };
  const legend = legendLines(picture);
  const legendWidth = legend.reduce((max, [, text]) => Math.max(max, text.length * LEGEND.characterWidth), 0);
  const width = Math.ceil(Math.max(sheet.width, legendWidth + LEGEND.indent + 2 * MARGIN));
  const height = Math.ceil(sheet.height + legend.length * LEGEND.lineHeight + (legend.length > 0 ? MARGIN / 2 : 0));
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="sans-serif">`,
    `<title>A floor of ${scenario.floor.cells.length} cells</title>`,
    `<rect width="${width}" height="${height}" fill="#f3f5f9"/>`,
    ...[drawCells, drawColors, drawSides, drawNames].flatMap((draw) => draw(picture)),
    ...legend.map(
      ([sample, text], index) =>
        `<g transform="translate(${MARGIN + 16} ${pixels(sheet.height + index * LEGEND.lineHeight)})">${sample}<text x="${LEGEND.indent - 16}" y="4.5" font-size="13" fill="${INK}">${escapeXml(text)}</text></g>`,
    ),
    '</svg>\n',
  ].join('\n');
}
