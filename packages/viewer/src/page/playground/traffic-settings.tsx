/** The floor editor's settings for the chosen color, and the scenario's demand. */
import type { JSX } from 'preact';
import type { Drawing, DrawnColor } from './drawing.ts';
import { NumberField } from './number-field.tsx';
import { drawing } from './session.ts';

async function attachDemand(file: File | undefined): Promise<void> {
  if (!file) return;
  // Unlike `text`, a reader follows a byte order mark for UTF-16.
  const csv = await new Promise<string>((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(reader.result as string);
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.readAsText(file);
  });
  if (drawing.value) drawing.value = { ...drawing.value, demand: { csv } };
}

export function TrafficSettings({ floor, color }: { readonly floor: Drawing; readonly color: number }): JSX.Element {
  const { name, rate, arrivals = 'even', priority, dwell }: Partial<DrawnColor> = floor.colors[color] ?? {};
  const change = (settings: Partial<DrawnColor>): void => {
    const colors = floor.colors.map((each, index) => (index === color ? { ...each, ...settings } : each));
    drawing.value = { ...floor, colors };
  };
  return (
    <div class="traffic-settings" role="group" aria-label="Traffic">
      <strong>
        <bdi>{name}</bdi>
      </strong>
      <NumberField
        label="Rate"
        value={rate}
        min={0}
        step="any"
        placeholder={floor.demand ? 'none' : 'most'}
        onValue={(value) => change({ rate: value })}
      />
      <label>
        Arrivals
        <select value={arrivals} onChange={({ currentTarget }) => change({ arrivals: currentTarget.value })}>
          <option value="even">even</option>
          <option value="poisson">Poisson</option>
        </select>
      </label>
      <NumberField label="Priority" value={priority} placeholder="0" onValue={(value) => change({ priority: value })} />
      <NumberField label="Dwell" value={dwell} min={0} placeholder="0" onValue={(value) => change({ dwell: value })} />
      {floor.demand ? (
        <button type="button" class="action" onClick={() => (drawing.value = { ...floor, demand: undefined })}>
          Remove the demand
        </button>
      ) : (
        <label>
          Demand
          <input
            type="file"
            accept=".csv,.tsv,.txt"
            onChange={({ currentTarget }) => void attachDemand(currentTarget.files?.[0])}
          />
        </label>
      )}
    </div>
  );
}
