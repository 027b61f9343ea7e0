/**
 * Source positions in the stack traces of our bundles. A map is read only when a trace is printed: Node's own
 * `--enable-source-maps` reads it at startup, which costs every cell's process memory and time.
 */
import { readFileSync } from 'node:fs';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { fileURLToPath } from 'node:url';

const POSITION = /(file:\/\/\S+\.m?js):(\d+):(\d+)/g;

function readMap(bundleUrl: string): SourceMap | null {
  try {
    return new SourceMap(JSON.parse(readFileSync(new URL(`${bundleUrl}.map`), 'utf8')) as SourceMapPayload);
  } catch {
    return null;
  }
}

/** Replaces each position in a bundle with its position in the source. Other positions are left as they are. */
export function withSourcePositions(stack: string): string {
  const maps = new Map<string, SourceMap | null>();
  return stack.replace(POSITION, (position, url: string, line: string, column: string) => {
    if (!maps.has(url)) maps.set(url, readMap(url));
    // A stack trace counts from 1, and a source map from 0.
    const entry = maps.get(url)?.findEntry(Number(line) - 1, Number(column) - 1);
    if (!entry || !('originalSource' in entry)) return position;
    return `${fileURLToPath(new URL(entry.originalSource, url))}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  });
}

/** Makes the stack trace that Node prints for an uncaught error name the source. The process still exits. */
export function mapUncaughtErrors(): void {
  process.on('uncaughtExceptionMonitor', (error: unknown) => {
    if (error instanceof Error && error.stack) error.stack = withSourcePositions(error.stack);
  });
}
