import { computed, effect, signal } from '@preact/signals';

const STORED = 'cellflow.theme';
const system = matchMedia('(prefers-color-scheme: dark)');
const systemIsDark = signal(system.matches);
const chosen = signal(localStorage.getItem(STORED));

export const isDark = computed(() => (chosen.value === null ? systemIsDark.value : chosen.value === 'dark'));

export function toggleTheme(): void {
  localStorage.setItem(STORED, (chosen.value = isDark.value ? 'light' : 'dark'));
}

export function applyTheme(): void {
  system.addEventListener('change', () => (systemIsDark.value = system.matches));
  effect(() => {
    document.documentElement.dataset.theme = isDark.value ? 'dark' : 'light';
  });
}

const LIGHT = { cell: '#ffffff', line: '#d5dae3', ink: '#182030', faint: '#687287', dead: '#c6ccd8', cross: '#5d6779' };
const DARK = { cell: '#1c2331', line: '#333d50', ink: '#e9edf5', faint: '#909bb0', dead: '#07090e', cross: '#69748a' };

export type Inks = typeof LIGHT;

/** For canvases, which style sheets do not reach. */
export const inks = computed(() => (isDark.value ? DARK : LIGHT));

export const FONT = "'Inter Variable', system-ui, sans-serif";
