/** The squares of the floor editor. Each is a button, so the keyboard works too. */
import { useSignal } from '@preact/signals';
import type { JSX, TargetedKeyboardEvent, TargetedPointerEvent } from 'preact';
import { useRef } from 'preact/hooks';
import type { Point } from '../../api.ts';
import { clamp } from '../floor/floor-canvas.ts';
import { stylesFor } from '../palette.ts';
import { DIRECTIONS } from '../shortcuts.ts';
import {
  type Arrow,
  ARROWS,
  type Drawing,
  type Role,
  type Side,
  squareName,
  squaresBetween,
  withArrow,
  withRole,
  withSpeed,
  withSquare,
} from './drawing.ts';
import { drawing } from './session.ts';

export const TOOLS = {
  wall: 'Wall',
  sources: 'Source',
  targets: 'Target',
  arrow: 'One-way',
  speed: 'Zone',
  erase: 'Erase',
} as const;

/** The chosen tool, and what each tool draws. */
export interface Brush {
  readonly tool: keyof typeof TOOLS;
  readonly color: number;
  readonly arrow: Arrow;
  readonly speed: number;
}

const ROLES: readonly Role[] = ['sources', 'targets'];

/** What a stroke does to each square. One that begins on what the tool draws takes that away instead. */
function changeFrom(
  floor: Drawing,
  first: string,
  { tool, color, arrow, speed }: Brush,
): (current: Drawing, square: string) => Drawing {
  switch (tool) {
    case 'wall':
    case 'erase':
      return (current, square) => withSquare(current, square, tool === 'wall' && !floor.walls.has(first));
    case 'arrow':
      return (current, square) => withArrow(current, square, floor.arrows.get(first) === arrow ? null : arrow);
    case 'speed':
      return (current, square) => withSpeed(current, square, floor.speeds.get(first) === speed ? null : speed);
    default:
      return (current, square) => withRole(current, square, color, tool, !floor.colors[color]?.[tool].includes(first));
  }
}

function strokeFrom(floor: Drawing, first: string, brush: Brush): (square: string) => void {
  const change = changeFrom(floor, first, brush);
  return (square) => (drawing.value = change(drawing.value ?? floor, square));
}

function degreesToward({ from, to }: Side): number {
  const [[fromX = 0, fromY = 0] = [], [toX = 0, toY = 0] = []] = [from, to].map((name) => name.split('-').map(Number));
  return (Math.atan2(toY - fromY, toX - fromX) * 180) / Math.PI;
}

/** A square's arrow, and the sides with a rule that lead out of it. */
function Ways({
  arrow,
  sides,
}: {
  readonly arrow: Arrow | undefined;
  readonly sides: readonly Side[];
}): JSX.Element | null {
  if (!arrow && sides.length === 0) return null;
  return (
    <svg viewBox="-10 -10 20 20" class="ways" aria-hidden="true">
      {arrow && <path d="M-7 0H7M2-5l5 5-5 5" transform={`rotate(${90 * Object.keys(ARROWS).indexOf(arrow)})`} />}
      {sides.map((side) => (
        <path
          key={side.to}
          d={side.isWall ? 'M12.4-12v24' : 'M9-3l3 3-3 3'}
          transform={`rotate(${degreesToward(side)})`}
        />
      ))}
    </svg>
  );
}

function squareUnder(
  { clientX, clientY, currentTarget }: TargetedPointerEvent<HTMLElement>,
  { cols, rows }: Drawing,
): Point {
  const { left, top, width, height } = currentTarget.getBoundingClientRect();
  const indexOf = (share: number, count: number): number => clamp(Math.floor(share * count), 0, count - 1);
  return [indexOf((clientX - left) / width, cols), indexOf((clientY - top) / height, rows)];
}

function moveFocus(
  { key, target, currentTarget }: TargetedKeyboardEvent<HTMLElement>,
  { cols, rows }: Drawing,
): boolean {
  const [dx, dy] = DIRECTIONS[key] ?? [0, 0];
  const squares = [...currentTarget.querySelectorAll('button')];
  const index = squares.findIndex((square) => square === target);
  const [x, y] = [(index % cols) + dx, Math.floor(index / cols) + dy];
  if (x >= 0 && x < cols && y >= 0 && y < rows) squares[y * cols + x]?.focus();
  return key in DIRECTIONS;
}

export function Squares({ floor, brush }: { readonly floor: Drawing; readonly brush: Brush }): JSX.Element {
  const { cols, rows, walls, arrows, speeds, colors } = floor;
  const styles = stylesFor(colors);
  const stroke = useRef<{ readonly draw: (square: string) => void; last: Point } | null>(null);
  const beginStroke = (event: TargetedPointerEvent<HTMLElement>): void => {
    const last = squareUnder(event, floor);
    stroke.current = event.button === 0 ? { draw: strokeFrom(floor, squareName(...last), brush), last } : null;
    stroke.current?.draw(squareName(...last));
  };
  const extendStroke = (event: TargetedPointerEvent<HTMLElement>): void => {
    if (event.buttons !== 1) stroke.current = null;
    if (!stroke.current) return;
    const here = squareUnder(event, floor);
    squaresBetween(stroke.current.last, here).forEach(stroke.current.draw);
    stroke.current.last = here;
  };
  const focused = useSignal(0);
  const square = (index: number): JSX.Element => {
    const name = squareName(index % cols, Math.floor(index / cols));
    const roles = colors.flatMap((each, owner) =>
      ROLES.filter((role) => each[role].includes(name)).map((role) => ({
        role,
        owner,
        text: `${each.name} ${TOOLS[role].toLowerCase()}`,
      })),
    );
    const [arrow, speed, sides] = [arrows.get(name), speeds.get(name), floor.sides.filter(({ from }) => from === name)];
    const facts = [
      ...roles.map(({ text }) => text),
      ...(arrow ? [`one-way ${ARROWS[arrow]}`] : []),
      ...sides.map(({ to, isWall }) => `${isWall ? 'wall toward' : 'one-way to'} ${to}`),
      ...(speed === undefined ? [] : [`speed ${speed}`]),
    ];
    const label = [name, ...(walls.has(name) ? ['wall'] : facts)].join(', ');
    return (
      <button
        key={name}
        type="button"
        class={walls.has(name) ? 'wall' : speed === undefined ? '' : 'zone'}
        aria-label={label}
        title={label}
        tabIndex={index === Math.min(focused.value, cols * rows - 1) ? 0 : -1}
        onFocus={() => (focused.value = index)}
        onClick={({ detail }) => detail === 0 && strokeFrom(floor, name, brush)(name)}
      >
        {!walls.has(name) && <Ways arrow={arrow} sides={sides} />}
        {roles.map(({ role, owner, text }) => (
          <svg key={text} viewBox="-10 -10 20 20" stroke={styles[owner]?.hue} aria-hidden="true">
            <circle r="8" stroke-dasharray={role === 'sources' ? '0.1 3.5' : undefined} />
            {role === 'sources' ? <path d="M-3 0h6M0-3v6" /> : <circle r="4" />}
            <path
              d={styles[owner]?.glyph}
              transform="translate(9 -9) scale(0.55)"
              fill={styles[owner]?.hue}
              stroke="none"
            />
          </svg>
        ))}
      </button>
    );
  };
  return (
    <div class="drawing-area">
      <div
        class="squares"
        role="group"
        aria-label="The squares of the floor"
        style={{ '--cols': cols, '--rows': rows }}
        onPointerDown={beginStroke}
        onPointerMove={extendStroke}
        onKeyDown={(event) => moveFocus(event, floor) && event.preventDefault()}
      >
        {Array.from({ length: cols * rows }, (_, index) => square(index))}
      </div>
    </div>
  );
}
