import type { SourceMap } from 'node:module';

/** Such as `greedy.js:9`, for a line and a column of the code that count from 1. */
export function sourcePosition(map: SourceMap, line: number, column: number): string | null {
  const entry = map.findEntry(line - 1, column - 1);
  // The compiler's own helpers come first, and have no source.
  return 'originalSource' in entry ? `${entry.originalSource}:${entry.originalLine + 1}` : null;
}
