/** The colors' styles in the page's theme. */
import { computed } from '@preact/signals';
import { type ColorStyle, FALLBACK_STYLE, stylesIn } from '../color-styles.ts';
import { plan } from './state.ts';
import { isDark } from './theme.ts';

export function stylesFor(colors: readonly { readonly name: string }[]): readonly ColorStyle[] {
  return stylesIn(isDark.value ? 'dark' : 'light', colors);
}

const colorStyles = computed(() => stylesFor(plan.value?.colors ?? []));

export function styleOf(color: number): ColorStyle {
  return colorStyles.value[color] ?? FALLBACK_STYLE;
}
