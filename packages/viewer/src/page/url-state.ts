/** The page's address names the round and the cell on show, so that it can be passed on. */
import { effect } from '@preact/signals';
import type { Plan } from '../api.ts';
import { keepToken } from './commands.ts';
import { player } from './player.ts';
import { cellName, isLive, selectCell, selectedCell, showsMessages } from './state.ts';

/** Browsers refuse to rewrite the address as often as a scrub would. */
const REWRITE_AFTER_MS = 300;

/** Reads the address, and takes the token out of it at once, so that it is not passed on too. */
export function takeAddress(): URLSearchParams {
  const fields = new URLSearchParams(location.hash.slice(1));
  if (fields.has('token')) {
    keepToken(location.href);
    history.replaceState(null, '', location.pathname);
  }
  return fields;
}

export function goTo(fields: URLSearchParams, { cells }: Plan): void {
  const cell = cells.findIndex(({ name }) => name === fields.get('cell'));
  if (cell >= 0) selectCell(cell);
  showsMessages.value = fields.has('messages');
  const round = fields.get('round') ?? '';
  if (/^\d{1,12}$/.test(round)) {
    player.seek(Number(round));
  } else if (isLive.value) {
    player.toEnd();
  } else {
    player.seek(0);
    if (!matchMedia('(prefers-reduced-motion: reduce)').matches) player.toggle();
  }
}

export function keepAddress(): void {
  effect(() => {
    const fields = [];
    if (player.mode.value === 'paused') fields.push(`round=${player.round.value}`);
    if (selectedCell.value !== null) fields.push(`cell=${cellName(selectedCell.value)}`);
    if (selectedCell.value !== null && showsMessages.value) fields.push('messages');
    const address = fields.length > 0 ? `#${fields.join('&')}` : location.pathname;
    const timer = setTimeout(() => history.replaceState(null, '', address), REWRITE_AFTER_MS);
    return () => clearTimeout(timer);
  });
}
