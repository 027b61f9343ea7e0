import { Checker } from '@cellflow/checker';
import { framesOf, headerOf, RunFolder } from '@cellflow/history';
import { loadPolicyOfRun } from '@cellflow/policy-file';
import { Audit, recordsOf } from '@cellflow/simulator';
import { rethrowAsPublic, streamWithPublicErrors, withPublicErrors } from './boundary.ts';
import { InputError } from './errors.ts';
import type { CheckOptions, CheckResult, Frame, Header, Violation } from './types.ts';

/** Checks a recorded run against the five invariants, and replays it in the simulator. */
export async function checkRun(folder: string, options?: CheckOptions): Promise<CheckResult> {
  const run = withPublicErrors(() => RunFolder.open(folder, loadPolicyOfRun(options?.policy)));
  const { runChecker, replay } = await Audit.of(run).catch(rethrowAsPublic);
  return { ...runChecker.summary(), replay };
}

/** Reads a recorded run: the header that describes its floor, and its frames from round 1. */
export function readFrames(folder: string): { readonly header: Header; readonly frames: AsyncIterable<Frame> } {
  const run = withPublicErrors(() => RunFolder.open(folder));
  const frames = (): AsyncGenerator<Frame> => framesOf(run.scenario, recordsOf(run));
  return { header: headerOf(run.scenario), frames: { [Symbol.asyncIterator]: () => streamWithPublicErrors(frames()) } };
}

/** Checks frames against the five invariants. The frames may come from any program, but must start at round 1. */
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
