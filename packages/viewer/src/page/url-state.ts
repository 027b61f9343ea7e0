/** Keeps the current round, the selected cell and the layer in the URL fragment, so that a view can be shared as a link. */
import { effect } from '@preact/signals';
import type { FloorPlan } from '../api.ts';
import { saveToken } from './commands.ts';
import { player } from './player.ts';
import { cellName, chosenLayer, colorName, isLive, selectCell, selectedCell, showsMessages } from './state.ts';

/** Browsers limit how often the URL may be replaced, and scrubbing would exceed that limit. */
const URL_DEBOUNCE_MS = 300;

/** Parses the fragment. If it has a token, saves the token and clears the fragment, so that the token is not shared. */
export function consumeUrlState(): URLSearchParams {
  const fields = new URLSearchParams(location.hash.slice(1));
  if (fields.has('token')) {
    saveToken(location.href);
    history.replaceState(null, '', location.pathname);
  }
  return fields;
}

/** Goes to the cell and round in the fragment. Without a round, follows a live grid or plays from the start. */
export function applyUrlState(fields: URLSearchParams, { cells, colors }: FloorPlan): void {
  const cell = cells.findIndex(({ name }) => name === fields.get('cell'));
  if (cell >= 0) selectCell(cell);
  showsMessages.value = fields.has('messages');
  const [layer, color] = [fields.get('layer'), colors.findIndex(({ name }) => name === fields.get('color'))];
  chosenLayer.value = layer ? { name: layer, color: Math.max(0, color) } : null;
  const round = fields.get('round') ?? '';
  if (/^\d{1,12}$/.test(round)) {
    player.seek(Number(round));
  } else if (isLive.value) {
    player.seekToEnd();
  } else {
    player.seek(0);
    if (!matchMedia('(prefers-reduced-motion: reduce)').matches) player.toggle();
  }
}

export function syncUrlState(): void {
  effect(() => {
    const fields = [];
    if (player.mode.value === 'paused') fields.push(`round=${player.targetRound.value}`);
    if (selectedCell.value !== null) fields.push(`cell=${cellName(selectedCell.value)}`);
    if (selectedCell.value !== null && showsMessages.value) fields.push('messages');
    const layer = chosenLayer.value;
    if (layer) fields.push(`layer=${encodeURIComponent(layer.name)}`);
    if (layer && layer.color > 0) fields.push(`color=${encodeURIComponent(colorName(layer.color))}`);
    const url = fields.length > 0 ? `#${fields.join('&')}` : location.pathname;
    const timer = setTimeout(() => history.replaceState(null, '', url), URL_DEBOUNCE_MS);
    return () => clearTimeout(timer);
  });
}
