import { diagnoseTraffic } from '../src/index.ts';

/** The problems of a checked simulation, with cells by name. */
export const problemsOf = (watch) =>
  diagnoseTraffic(watch.runChecker.gridState).map((problem) => ({
    ...problem,
    cells: problem.cells.map((cell) => watch.names[cell]),
  }));

/** Runs one round that carries out an action of a remedy. */
export function carryOut(watch, { action, arguments: names }) {
  if (action === 'revive') watch.step({ recover: names.map((name) => watch.id(name)) });
  else watch.act({ [action]: action === 'policy' ? names[0] : names });
}
