import { computed, effect, signal } from '@preact/signals';

const THEME_STORAGE_KEY = 'cellflow.theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = signal(system.matches);

/** Null where a page may store nothing, as in the preview of a mail's attachment. */
function storage(): Storage | null {
  try {
    return localStorage;
  } catch {
    return null;
  }
}

const userChoice = signal(storage()?.getItem(THEME_STORAGE_KEY) ?? null);

export const isDark = computed(() => (userChoice.value === null ? systemIsDark.value : userChoice.value === 'dark'));

export function toggleTheme(): void {
  userChoice.value = isDark.value ? 'light' : 'dark';
  storage()?.setItem(THEME_STORAGE_KEY, userChoice.value);
}

export function applyTheme(): void {
  system.addEventListener('change', () => (systemIsDark.value = system.matches));
  effect(() => {
    document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light';
  });
}

const LIGHT = {
  cell: '#ffffff',
  line: '#d5dae3',
  text: '#182030',
  muted: '#687287',
  dead: '#c6ccd8',
  cross: '#5d6779',
  bad: '#c8321c',
  slower: '#fdeecd',
  faster: '#dff0fc',
  heat: '#f59e0b',
  accent: '#a21caf',
};
const DARK = {
  cell: '#1c2331',
  line: '#333d50',
  text: '#e9edf5',
  muted: '#909bb0',
  dead: '#07090e',
  cross: '#69748a',
  bad: '#ff9d8a',
  slower: '#3a3323',
  faster: '#1d3850',
  heat: '#d98a06',
  accent: '#f0abfc',
};

export type CanvasColors = typeof LIGHT;

/** The theme's colors for drawing on a canvas, where style sheets do not apply. */
export const canvasColors = computed(() => (isDark.value ? DARK : LIGHT));

export const FONT = "'Inter Variable', system-ui, sans-serif";
