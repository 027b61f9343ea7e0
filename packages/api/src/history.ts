import { Checker } from '@cellflow/checker';
import { framesOf, headerOf, RunFolder } from '@cellflow/history';
import { Audit, recordsOf } from '@cellflow/simulator';
import { guarded, guardedStream, rethrow } from './boundary.ts';
import { InputError } from './errors.ts';
import type { CheckResult, Frame, Header, Violation } from './types.ts';

/** Judges a run folder by the five invariants, and replays it. */
export async function checkRun(folder: string): Promise<CheckResult> {
  const { runChecker, divergence } = await Audit.of(guarded(() => RunFolder.open(folder))).catch(rethrow);
  return { ...runChecker.summary(), replay: { agrees: !divergence, ...divergence } };
}

/** A run folder's floor, and its frames from round 1. */
export function readFrames(folder: string): { readonly header: Header; readonly frames: AsyncIterable<Frame> } {
  const run = guarded(() => RunFolder.open(folder));
  const frames = (): AsyncGenerator<Frame> => framesOf(run.scenario, recordsOf(run));
  return { header: headerOf(run.scenario), frames: { [Symbol.asyncIterator]: () => guardedStream(frames()) } };
}

/** Judges frames from any origin by the five invariants. They must begin with round 1. */
export async function checkFrames(
  header: Header,
  frames: Iterable<Frame> | AsyncIterable<Frame>,
): Promise<Violation[]> {
  const polygons = new Map(header.cells.map(({ name, polygon }) => [name, polygon]));
  const checker = new Checker(header, (name) => {
    const polygon = polygons.get(name);
    if (!polygon) throw new InputError(`A frame names the cell ${JSON.stringify(name)}, which the header lacks.`);
    return polygon;
  });
  for await (const frame of frames) checker.add(frame);
  return checker.violations;
}
