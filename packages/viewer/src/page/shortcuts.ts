import type { Point } from '../api.ts';
import { player } from './player.ts';
import { drawing } from './playground/session.ts';
import { selection, showsHelp, showsMessages } from './state.ts';

/** The shortcuts that the help dialog lists. `floor/floor-view.ts` handles the arrow and zoom keys. */
export const SHORTCUTS: readonly (readonly [keys: readonly string[], meaning: string])[] = [
  [['Space'], 'Play or pause'],
  [[',', '.'], 'One round back, or forward'],
  [['<', '>'], 'Ten rounds back, or forward'],
  [['L'], 'Go to the latest round'],
  [['←', '↑', '↓', '→'], 'On the floor: select a cell'],
  [['Shift', 'arrows'], 'On the floor: pan'],
  [['+', '−', '0'], 'Zoom in, zoom out, fit'],
  [['/'], 'Find a cell or an entity'],
  [['M'], "Switch between a cell's state and messages"],
  [['Esc'], 'Back to the overview'],
  [['?'], 'This help'],
];

export const DIRECTIONS: Readonly<Record<string, Point>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const ACTIONS: Readonly<Record<string, () => void>> = {
  ' ': () => player.toggle(),
  ',': () => player.step(-1),
  '.': () => player.step(1),
  '<': () => player.step(-10),
  '>': () => player.step(10),
  l: () => player.seekToEnd(),
  m: () => (showsMessages.value = !showsMessages.value),
  '/': () => document.querySelector<HTMLElement>('input[type=search]')?.focus(),
  escape: () => (selection.value = null),
  '?': () => (showsHelp.value = true),
};

/** False for a key that is typed into a field or a dialog, activates a button, or is a browser shortcut, and while a floor is being drawn. */
export function isShortcut({ target, key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  if (ctrlKey || metaKey || altKey || drawing.peek() || !(target instanceof Element)) return false;
  // A layer is chosen in a menu and then stepped through, and no entry of a menu begins with these keys.
  if (',.<>'.includes(key) && target.matches('select')) return true;
  return !target.closest(`dialog, select, input:not([type=range])${key === ' ' ? ', button, summary' : ''}`);
}

export function listenForShortcuts(): void {
  addEventListener('keydown', (event) => {
    const action = ACTIONS[event.key.toLowerCase()];
    if (!action || !isShortcut(event)) return;
    event.preventDefault();
    action();
  });
}
