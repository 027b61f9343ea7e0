// Runs the commands of docs/reading-a-trace.md on a real grid, and looks for the lines that the page quotes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratch } from '../../launcher/test/support.ts';
import { cellflow } from './cellflow.ts';

const page = readFileSync('docs/reading-a-trace.md', 'utf8');
const [up, ...traces] = Array.from(
  page.matchAll(/^```console\n\$ cellflow (.*?)\n(.*?)^```/gms),
  ([, line, quoted]) => ({
    line,
    quoted,
  }),
);

const linesOf = (text) => text.split('\n').filter((line) => line !== '' && line !== '…');

/**
 * Each line of a trace without its time, after its heading. A busy machine may retry any round, or abandon an attempt
 * sooner. So a line of a retry is known as that, whatever the attempt's number, and also counts for the round as a whole.
 */
function underHeadings(text) {
  let headings = [];
  return linesOf(text).flatMap((line) => {
    if (line.startsWith(' '))
      return headings.map((heading) => `${heading}: ${line.replace(/^ *-?[\d.]+ ms/, '').trim()}`);
    const [heading, attempt] = line.split(', attempt ');
    headings = attempt ? [heading, `${heading}, retried`] : [heading];
    return [];
  });
}

test('the grid prints every line that the page quotes', async () => {
  const run = join(scratch(), 'run');
  const argumentsOf = ({ line }) => line.split(' ').map((word) => (word === 'runs/small' ? run : word));
  expect(traces.length).toBe(page.match(/^\$ cellflow trace/gm).length);

  // None of these options changes a result. The timeout keeps a slow cell from being declared dead.
  const grid = await cellflow(...argumentsOf(up), '--no-view', '--period', 0, '--suspect-after', 60_000);
  expect(grid.code, grid.stderr).toBe(0);
  expect(linesOf(grid.stderr)).toEqual(expect.arrayContaining(linesOf(up.quoted)));

  for (const trace of traces) {
    const { code, stdout, stderr } = await cellflow(...argumentsOf(trace));
    expect(code, stderr).toBe(0);
    const [quoted, printed] = [underHeadings(trace.quoted), underHeadings(stdout)];
    expect(quoted, trace.line).not.toEqual([]);
    expect(
      quoted.filter((line) => !printed.includes(line)),
      `${trace.line}\n${stdout}`,
    ).toEqual([]);
  }
});
