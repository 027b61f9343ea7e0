import { computed, effect, signal } from '@preact/signals';

const THEME_STORAGE_KEY = 'cellflow.theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = signal(system.matches);
const userChoice = signal(localStorage.getItem(THEME_STORAGE_KEY));

export const isDark = computed(() => (userChoice.value === null ? systemIsDark.value : userChoice.value === 'dark'));

export function toggleTheme(): void {
  localStorage.setItem(THEME_STORAGE_KEY, (userChoice.value = isDark.value ? 'light' : 'dark'));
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
};
const DARK = {
  cell: '#1c2331',
  line: '#333d50',
  text: '#e9edf5',
  muted: '#909bb0',
  dead: '#07090e',
  cross: '#69748a',
  bad: '#ff9d8a',
};

export type CanvasColors = typeof LIGHT;

/** The theme's colors for drawing on a canvas, where style sheets do not apply. */
export const canvasColors = computed(() => (isDark.value ? DARK : LIGHT));

export const FONT = "'Inter Variable', system-ui, sans-serif";
