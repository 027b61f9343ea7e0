import { player } from './player.ts';
import { selection, showsHelp, showsMessages } from './state.ts';

/** What the help lists. The floor's own keys are in `floor/floor-view.ts`. */
export const KEYS: readonly (readonly [keys: readonly string[], meaning: string])[] = [
  [['Space'], 'Play or pause'],
  [[',', '.'], 'One round back, or forward'],
  [['<', '>'], 'Ten rounds back, or forward'],
  [['L'], 'The latest round'],
  [['←', '↑', '↓', '→'], 'On the floor: choose a cell'],
  [['Shift', 'arrows'], 'On the floor: pan'],
  [['+', '−', '0'], 'Zoom in, zoom out, fit'],
  [['/'], 'Find a cell or an entity'],
  [['M'], "A cell's messages, or its state"],
  [['Esc'], 'Back to the overview'],
  [['?'], 'This help'],
];

const ACTIONS: Readonly<Record<string, () => void>> = {
  ' ': () => player.toggle(),
  ',': () => player.step(-1),
  '.': () => player.step(1),
  '<': () => player.step(-10),
  '>': () => player.step(10),
  l: () => player.toEnd(),
  m: () => (showsMessages.value = !showsMessages.value),
  '/': () => document.querySelector<HTMLElement>('input[type=search]')?.focus(),
  escape: () => (selection.value = null),
  '?': () => (showsHelp.value = true),
};

/** Whether a key is free for a shortcut: not typed into a field, pressing a button, or meant for the browser. */
export function isShortcut({ target, key, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
  if (ctrlKey || metaKey || altKey || !(target instanceof Element)) return false;
  return !target.closest(`dialog, select, input:not([type=range])${key === ' ' ? ', button, summary' : ''}`);
}

export function listenToKeys(): void {
  addEventListener('keydown', (event) => {
    const action = ACTIONS[event.key.toLowerCase()];
    if (!action || !isShortcut(event)) return;
    event.preventDefault();
    action();
  });
}
