/** The row below the floor: the choice of a layer, and how to read that layer or else the ordinary marks. */
import { Layers } from 'lucide-preact';
import type { JSX } from 'preact';
import type { FloorPlan, LayerHelp } from '../../api.ts';
import { highestShade, MAX_SHADE_OPACITY } from '../floor/draw-layer.ts';
import { formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { chosenLayer, displayedPolicies, highlightedColor } from '../state.ts';
import { canvasColors } from '../theme.ts';
import { Legend } from './legend.tsx';

/** Those of the policies in the displayed round. If two have a layer of the same name, the active side describes it. */
function availableLayers(): LayerHelp[] {
  const layers = displayedPolicies.value.flatMap((policy) => policy.layers);
  return layers.filter(({ name }, index) => layers.findIndex((layer) => layer.name === name) === index);
}

/** A layer stays chosen while the displayed policy does not have it. */
function titleOf({ policies }: FloorPlan, name: string): string {
  const all = Object.values(policies).flatMap(({ layers }) => layers);
  return all.find((layer) => layer.name === name)?.title ?? name;
}

function HeatScale(): JSX.Element | null {
  const layer = player.scene.value?.layer;
  if (layer?.style !== 'heat') return null;
  const background = `linear-gradient(to right, transparent, ${canvasColors.value.heat})`;
  return (
    <span class="heat-scale">
      0 <span style={{ background, opacity: MAX_SHADE_OPACITY.heat }} /> {formatNumber(highestShade(layer))}
    </span>
  );
}

function meaningOf(layer: LayerHelp | undefined): string {
  const scene = player.scene.value;
  if (scene?.replayed === false) return 'This layer will appear once the replay has reached this round.';
  if (!layer || scene?.layer === null) return `Policy ${scene?.policy ?? ''} does not supply this layer.`;
  return scene?.layer?.marks.length === 0 ? `${layer.meaning} It is empty in this round.` : layer.meaning;
}

export function LayerBar({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const layers = availableLayers();
  const chosen = chosenLayer.value;
  const layer = layers.find(({ name }) => name === chosen?.name);
  const choose = (name: string): void => {
    chosenLayer.value = name === '' ? null : { name, color: chosen?.color ?? highlightedColor.value ?? 0 };
  };
  return (
    <div class="layer-bar">
      <div class="layer-choice">
        <Layers size={15} aria-hidden="true" />
        <select
          aria-label="Layer"
          value={chosen?.name ?? ''}
          onChange={({ currentTarget }) => choose(currentTarget.value)}
        >
          <option value="">No layer</option>
          {layers.map(({ name, title }) => (
            <option key={name} value={name}>
              {title}
            </option>
          ))}
          {chosen && !layer && <option value={chosen.name}>{titleOf(plan, chosen.name)}</option>}
        </select>
        {chosen && layer?.byColor && (
          <select
            aria-label="Color shown"
            value={chosen.color}
            onChange={({ currentTarget }) => (chosenLayer.value = { ...chosen, color: Number(currentTarget.value) })}
          >
            {plan.colors.map(({ name }, color) => (
              <option key={color} value={color}>
                {name}
              </option>
            ))}
          </select>
        )}
        <HeatScale />
      </div>
      {chosen ? <p class="layer-meaning">{meaningOf(layer)}</p> : <Legend />}
    </div>
  );
}
