import { RunChecker } from '@cellflow/history';
import { buildScenario } from '@cellflow/scenario';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Progress, progressLine } from '../src/progress.ts';

/** Stands in for a terminal. Returns a function that gives its lines, after the codes that move and erase. */
function terminal(columns) {
  const rows = [''];
  const write = (text) => {
    // eslint-disable-next-line no-control-regex
    for (const [token, up] of text.matchAll(/\x1b\[(\d+)A|\x1b\[\??\d*\w|[^]/g)) {
      if (up) rows.length -= Number(up);
      else if (token === '\x1b[J') rows[rows.length - 1] = '';
      else if (token === '\n') rows.push('');
      else if (token.length === 1 && token !== '\r') rows[rows.length - 1] += token;
    }
    return true;
  };
  const spy = vi.spyOn(process, 'stderr', 'get').mockReturnValue({ isTTY: true, columns, write });
  onTestFinished(() => spy.mockRestore());
  return () => rows;
}

test('on a terminal, a problem stays below all that is logged, and goes when it is over', () => {
  const screen = terminal(21);
  const progress = new Progress();
  progress.show({ line: 'round 5', pinned: ['Jam: blue and red stand face to face.'] });
  progress.log('1-0 found dead');
  progress.log('2-0 found dead');
  expect(screen()).toEqual(['1-0 found dead', '2-0 found dead', 'round 5', 'Jam: blue and red', 'stand face to face.']);
  progress.show({ line: 'round 6' });
  expect(screen()).toEqual(['1-0 found dead', '2-0 found dead', 'round 6']);
  progress.clear();
  expect(screen()).toEqual(['1-0 found dead', '2-0 found dead', '']);
});

test('many problems take only a few lines of the terminal', () => {
  const screen = terminal(80);
  new Progress().show({ line: 'round 5', pinned: Array.from({ length: 40 }, (_, index) => `problem ${index}`) });
  expect(screen().slice(-2)).toEqual(['problem 6', '… `cellflow status` has the rest']);
});

test.each([
  [2, 'delivered 0 (c0 0, c1 0)'],
  [32, 'delivered 0 (32 colors)'],
])('the progress line of a run with %i colors ends with "%s"', (count, ending) => {
  const colors = Array.from({ length: count }, (_, row) => ({
    name: `c${row}`,
    sources: [[0, row]],
    targets: [[1, row]],
  }));
  const runChecker = new RunChecker(buildScenario({ layout: { squares: { cols: 2, rows: count } }, colors }));
  expect(progressLine(runChecker)).toBe(`round 0: 0 on the grid, 0 down, ${ending}`);
});
