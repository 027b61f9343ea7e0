/** A small scenario of the suite, and the ways to make it smaller. */
import { buildScenario, type Scenario } from '@cellflow/scenario';
import { Document, visit } from 'yaml';

export interface CaseColor {
  readonly source: string;
  readonly target: string;
  /** Without one, the source is endless. */
  readonly count?: number;
}

export interface Crash {
  readonly cell: string;
  readonly round: number;
  /** For how many rounds the cell is down. Without it, for good. */
  readonly downFor?: number;
}

export interface Case {
  readonly map: readonly string[];
  readonly colors: Readonly<Record<string, CaseColor>>;
  readonly crash?: Crash;
}

function documentOf({ map, colors, crash }: Case): object {
  const recovery = crash?.downFor ? [{ round: crash.round + crash.downFor, recover: [crash.cell] }] : [];
  return {
    layout: { map: `${map.join('\n')}\n` },
    colors: Object.fromEntries(
      Object.entries(colors).map(([name, { source, target, count }]) => [
        name,
        { sources: [source], targets: [target], ...(count && { count }) },
      ]),
    ),
    ...(crash && { faults: [{ round: crash.round, fail: [crash.cell] }, ...recovery] }),
  };
}

export function scenarioOf(each: Case, policy?: string): Scenario {
  return buildScenario({ ...documentOf(each), policy });
}

/** The case as a scenario file, with one line for each color and each fault. */
export function toYaml(each: Case): string {
  const document = new Document(documentOf(each));
  visit(document, {
    Map(_, node, path) {
      // The path holds the document, and a collection and a pair for each level.
      node.flow = path.length > 3;
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: true }).replace(/\[ (\S+) \]/g, '[$1]');
}

/** The cases that differ from this one by one simplification, the largest first. */
function* simplifications(each: Case): Generator<Case> {
  const { map, colors, crash } = each;
  const entries = Object.entries(colors);
  if (entries.length > 1)
    for (const [name] of entries)
      yield { ...each, colors: Object.fromEntries(entries.filter(([other]) => other !== name)) };
  for (const [name, color] of entries)
    for (let count = 1; count < (color.count ?? 0); count++)
      yield { map, crash, colors: { ...colors, [name]: { ...color, count } } };
  if (!crash) return;
  yield { map, colors };
  if (crash.downFor && crash.downFor > 1) yield { ...each, crash: { ...crash, downFor: 1 } };
}

/** Simplifies a failing case for as long as it still fails. Returns the last one that did, with its failure. */
export function shrink<Failure>(
  each: Case,
  failure: Failure,
  failureOf: (smaller: Case) => Failure | null,
): [Case, Failure] {
  for (const smaller of simplifications(each)) {
    const found = failureOf(smaller);
    if (found !== null) return shrink(smaller, found, failureOf);
  }
  return [each, failure];
}
