/** Runs those of the coordinator's effects that are requests: to the launcher, to the cells and to the journal. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../bus/bus.ts';
import type { Journal } from '../journal/journal.ts';
import { fromMsgpack, toMsgpack } from '../wire/msgpack.ts';
import { probeAnswerSchema } from '../wire/probes.ts';
import type { Subjects } from '../wire/subjects.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { Probe, ProbeResult } from './failure-detection/failure-detector.ts';
import type { RetryTracker } from './retry-tracker.ts';

export const POLL_INTERVAL_MS = 200;
const LAUNCHER_TIMEOUT_MS = 3000;
/** More than a cell takes in a probe, or its incarnation in the answer. */
const BYTES_PER_PROBED_CELL = 16;

export interface EffectRunner {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly journal: Journal;
  readonly problems: RetryTracker;
}

type RequestEffect = CoordinatorEffect & { type: 'awaitLauncher' | 'probe' | 'append' | 'read' };

type ProbeEffect = RequestEffect & { type: 'probe' };

/** Asks about a shard's cells in as many requests as the server's limit on a message needs. */
async function runProbe(
  { bus, subjects }: EffectRunner,
  { node, incarnation, cells }: Probe,
  { epoch, round, timeoutMs }: ProbeEffect,
): Promise<ProbeResult> {
  const size = Math.floor(bus.maxPayloadBytes / BYTES_PER_PROBED_CELL);
  const answers = await Promise.all(
    Array.from({ length: cells ? Math.ceil(cells.length / size) : 1 }, async (_, part) => {
      const request = toMsgpack({ epoch, round, cells: cells?.slice(part * size, (part + 1) * size) });
      const answer = await bus.request(subjects.probe(node, incarnation), request, timeoutMs);
      return typeof answer === 'string' ? answer : (fromMsgpack(probeAnswerSchema, answer)?.incarnations ?? 'silent');
    }),
  );
  const failure = answers.find((answer) => typeof answer === 'string');
  return { node, answer: failure ?? { incarnations: answers.filter((answer) => typeof answer !== 'string').flat() } };
}

async function runProbeBatch(runner: EffectRunner, effect: ProbeEffect): Promise<ProbeResult[]> {
  const results = await Promise.all(effect.probes.map((probe) => runProbe(runner, probe, effect)));
  // The silence may be the server's. Hold the results until it responds, so that an outage counts as one missed probe.
  const anySilent = results.some(({ answer }) => answer === 'silent');
  while (anySilent && !(await runner.bus.flush())) await sleep(POLL_INTERVAL_MS, null, { ref: false });
  return results;
}

async function awaitLauncher({ bus, subjects }: EffectRunner, round: number): Promise<void> {
  const request = toMsgpack({ command: 'prepare', round });
  while (typeof (await bus.request(subjects.launcherControl, request, LAUNCHER_TIMEOUT_MS)) === 'string') {
    await sleep(POLL_INTERVAL_MS);
  }
}

/** Resolves with the event that answers the effect. It rejects only if a request to a cell or the launcher is refused. */
export async function runEffect(runner: EffectRunner, effect: RequestEffect): Promise<CoordinatorEvent> {
  const onJournalError = (error: unknown): 'indeterminate' => {
    runner.problems.requestFailed('journal', error);
    return 'indeterminate';
  };
  switch (effect.type) {
    case 'awaitLauncher':
      await awaitLauncher(runner, effect.round);
      return { type: 'launcherReady' };
    case 'probe':
      return { type: 'probeResults', batch: effect.batch, results: await runProbeBatch(runner, effect) };
    case 'append':
      return {
        type: 'appendResult',
        outcome: await runner.journal.append(effect.entry, effect.after).catch(onJournalError),
      };
    case 'read': {
      const found = await runner.journal.writerFrom(effect.sequence).catch(onJournalError);
      return { type: 'readResult', ...(found === 'indeterminate' ? { writer: found } : found) };
    }
  }
}
