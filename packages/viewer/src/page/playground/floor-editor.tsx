/** Draws a floor: its size, walls, sources and targets. Each square is a button, so the keyboard works too. */
import { useSignal } from '@preact/signals';
import { Play, Plus } from 'lucide-preact';
import type { JSX, TargetedKeyboardEvent, TargetedPointerEvent } from 'preact';
import { useRef } from 'preact/hooks';
import type { Point } from '../../api.ts';
import type { PlaygroundControls } from '../../playground-api.ts';
import { clamp } from '../floor/floor-canvas.ts';
import { stylesFor } from '../palette.ts';
import { CommandFailure } from '../panels/command-controls.tsx';
import { DIRECTIONS } from '../shortcuts.ts';
import {
  documentOf,
  type Drawing,
  MAX_DRAWN_COLORS,
  MAX_SIDE,
  type Role,
  squareName,
  squaresBetween,
  withNewColor,
  withRole,
  withSquare,
} from './drawing.ts';
import { chosenPolicies, drawing, loadExample } from './session.ts';

const TOOLS = { wall: 'Wall', sources: 'Source', targets: 'Target', erase: 'Erase' } as const;
type Tool = keyof typeof TOOLS;
const ROLES: readonly Role[] = ['sources', 'targets'];

/** What a stroke does to each square. One that begins on what the tool draws takes that away instead. */
function strokeFrom(floor: Drawing, first: string, tool: Tool, color: number): (square: string) => void {
  const isAdding =
    tool === 'wall' ? !floor.walls.has(first) : tool !== 'erase' && !floor.colors[color]?.[tool].includes(first);
  return (square) => {
    const current = drawing.value ?? floor;
    drawing.value =
      tool === 'wall' || tool === 'erase'
        ? withSquare(current, square, isAdding)
        : withRole(current, square, color, tool, isAdding);
  };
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

function Squares({
  floor,
  tool,
  color,
}: {
  readonly floor: Drawing;
  readonly tool: Tool;
  readonly color: number;
}): JSX.Element {
  const { cols, rows, walls, colors } = floor;
  const styles = stylesFor(colors);
  const stroke = useRef<{ readonly draw: (square: string) => void; last: Point } | null>(null);
  const beginStroke = (event: TargetedPointerEvent<HTMLElement>): void => {
    const last = squareUnder(event, floor);
    stroke.current = event.button === 0 ? { draw: strokeFrom(floor, squareName(...last), tool, color), last } : null;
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
    const label = [name, ...(walls.has(name) ? ['wall'] : roles.map(({ text }) => text))].join(', ');
    return (
      <button
        key={name}
        type="button"
        class={walls.has(name) ? 'wall' : ''}
        aria-label={label}
        title={label}
        tabIndex={index === Math.min(focused.value, cols * rows - 1) ? 0 : -1}
        onFocus={() => (focused.value = index)}
        onClick={({ detail }) => detail === 0 && strokeFrom(floor, name, tool, color)(name)}
      >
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

function Size({
  floor,
  side,
  label,
}: {
  readonly floor: Drawing;
  readonly side: 'cols' | 'rows';
  readonly label: string;
}): JSX.Element {
  return (
    <label>
      {label}
      <input
        type="number"
        min={1}
        max={MAX_SIDE}
        required
        defaultValue={floor[side]}
        onInput={({ currentTarget }) => {
          if (currentTarget.validity.valid) drawing.value = { ...floor, [side]: currentTarget.valueAsNumber };
        }}
      />
    </label>
  );
}

export function FloorEditor({
  controls,
  floor,
}: {
  readonly controls: PlaygroundControls;
  readonly floor: Drawing;
}): JSX.Element {
  const [tool, color, error] = [
    useSignal<Tool>('wall'),
    useSignal(0),
    useSignal<{ floor: Drawing; text: string } | null>(null),
  ];
  const run = async (): Promise<void> => {
    try {
      await loadExample(
        controls,
        { name: 'your floor', description: '', document: documentOf(floor) },
        chosenPolicies.value,
      );
    } catch (cause) {
      error.value = { floor, text: (cause as Error).message };
    }
  };
  const addColor = (): void => {
    drawing.value = withNewColor(floor);
    [color.value, tool.value] = [floor.colors.length, 'sources'];
  };
  return (
    <>
      <form class="grid-controls" aria-label="Draw a floor" onSubmit={(event) => (event.preventDefault(), void run())}>
        <div class="tools" role="group" aria-label="Tool">
          {(Object.keys(TOOLS) as Tool[]).map((each) => (
            <button
              key={each}
              type="button"
              class="action"
              aria-pressed={tool.value === each}
              onClick={() => (tool.value = each)}
            >
              {TOOLS[each]}
            </button>
          ))}
        </div>
        <label>
          Color
          <select value={color.value} onChange={({ currentTarget }) => (color.value = Number(currentTarget.value))}>
            {floor.colors.map(({ name }, index) => (
              <option key={name} value={index}>
                {name}
              </option>
            ))}
          </select>
        </label>
        {floor.colors.length < MAX_DRAWN_COLORS && (
          <button type="button" class="action" onClick={addColor}>
            <Plus size={14} aria-hidden="true" /> Add a color
          </button>
        )}
        <Size floor={floor} side="cols" label="Columns" />
        <Size floor={floor} side="rows" label="Rows" />
        <button type="button" class="action" onClick={() => (drawing.value = null)}>
          Cancel
        </button>
        <button class="action primary">
          <Play size={14} aria-hidden="true" /> Use this floor
        </button>
      </form>
      <Squares floor={floor} tool={tool.value} color={color.value} />
      <div class="editor-note">
        {error.value?.floor === floor ? (
          <CommandFailure error={error.value.text} />
        ) : (
          <p class="muted">Click or drag to draw, and again to take away. Each color needs a source and a target.</p>
        )}
      </div>
    </>
  );
}
