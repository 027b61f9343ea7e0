const FIRST_DELAY_MS = 20;
const MAX_DELAY_MS = 1000;

/** The pause before trying again, after this many failures in a row. It doubles with each, up to a second. */
export function backoffMs(failures: number): number {
  return Math.min(MAX_DELAY_MS, FIRST_DELAY_MS * 2 ** (failures - 1));
}
