/** Draws a floor: its size, walls, arrows, zones, sources and targets. */
import { type Signal, useSignal } from '@preact/signals';
import { Play, Plus } from 'lucide-preact';
import type { JSX } from 'preact';
import type { PlaygroundControls } from '../../playground-api.ts';
import { CommandFailure } from '../panels/command-controls.tsx';
import { type Arrow, ARROWS, documentOf, type Drawing, MAX_DRAWN_COLORS, MAX_SIDE, withNewColor } from './drawing.ts';
import { NumberField } from './number-field.tsx';
import { chosenPolicies, drawing, loadExample } from './session.ts';
import { type Brush, Squares, TOOLS } from './squares.tsx';
import { TrafficSettings } from './traffic-settings.tsx';

function Tools({ brush }: { readonly brush: Signal<Brush> }): JSX.Element {
  const { tool, arrow, speed } = brush.value;
  const change = (part: Partial<Brush>): void => void (brush.value = { ...brush.value, ...part });
  return (
    <>
      <div class="tools" role="group" aria-label="Tool">
        {(Object.keys(TOOLS) as Brush['tool'][]).map((each) => (
          <button
            key={each}
            type="button"
            class="action"
            aria-pressed={tool === each}
            onClick={() => change({ tool: each })}
          >
            {TOOLS[each]}
          </button>
        ))}
      </div>
      {tool === 'arrow' && (
        <label>
          Direction
          <select value={arrow} onChange={({ currentTarget }) => change({ arrow: currentTarget.value as Arrow })}>
            {Object.entries(ARROWS).map(([mark, direction]) => (
              <option key={mark} value={mark}>
                {direction}
              </option>
            ))}
          </select>
        </label>
      )}
      {tool === 'speed' && (
        <NumberField
          label="Speed"
          value={speed}
          min={0.000001}
          step="any"
          required
          onValue={(value = speed) => change({ speed: value })}
        />
      )}
    </>
  );
}

export function FloorEditor({
  controls,
  floor,
}: {
  readonly controls: PlaygroundControls;
  readonly floor: Drawing;
}): JSX.Element {
  const brush = useSignal<Brush>({ tool: 'wall', color: 0, arrow: '>', speed: 0.05 });
  const error = useSignal<{ floor: Drawing; text: string } | null>(null);
  const { color } = brush.value;
  const size = (side: 'cols' | 'rows', label: string): JSX.Element => (
    <NumberField
      label={label}
      value={floor[side]}
      min={1}
      max={MAX_SIDE}
      required
      onValue={(value) => (drawing.value = { ...floor, [side]: value })}
    />
  );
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
    brush.value = { ...brush.value, color: floor.colors.length, tool: 'sources' };
  };
  return (
    <>
      <form class="grid-controls" aria-label="Draw a floor" onSubmit={(event) => (event.preventDefault(), void run())}>
        <Tools brush={brush} />
        <label>
          Color
          <select
            value={color}
            onChange={({ currentTarget }) => (brush.value = { ...brush.value, color: Number(currentTarget.value) })}
          >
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
        {size('cols', 'Columns')}
        {size('rows', 'Rows')}
        <button type="button" class="action" onClick={() => (drawing.value = null)}>
          Cancel
        </button>
        <button class="action primary">
          <Play size={14} aria-hidden="true" /> Use this floor
        </button>
        <TrafficSettings key={color} floor={floor} color={color} />
      </form>
      <Squares floor={floor} brush={brush.value} />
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
