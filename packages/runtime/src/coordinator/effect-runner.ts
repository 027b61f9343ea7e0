/** The coordinator's effects that ask for something, carried out on the bus. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../bus/bus.ts';
import type { Journal } from '../journal/journal.ts';
import { fromMsgpack, toMsgpack } from '../wire/codec.ts';
import { probeAnswerSchema } from '../wire/messages.ts';
import type { Subjects } from '../wire/subjects.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { ProbeResult } from './failure-detector.ts';
import type { CoordinatorLogger } from './logger.ts';

export const ASK_AGAIN_AFTER_MS = 200;
const PREPARE_TIMEOUT_MS = 3000;

export interface EffectRunner {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly journal: Journal;
  readonly logger: CoordinatorLogger;
}

type RequestEffect = CoordinatorEffect & { type: 'prepare' | 'probe' | 'append' | 'read' };

async function batch(
  { bus, subjects }: EffectRunner,
  { probes, round, timeoutMs }: RequestEffect & { type: 'probe' },
): Promise<ProbeResult[]> {
  const results = await Promise.all(
    probes.map(async ({ cell, incarnation }): Promise<ProbeResult> => {
      const answer = await bus.request(subjects.probe(cell, incarnation), toMsgpack({ round }), timeoutMs);
      return {
        cell,
        answer: typeof answer === 'string' ? answer : (fromMsgpack(probeAnswerSchema, answer) ?? 'silent'),
      };
    }),
  );
  // If it is the server that is silent, this waits for it, and the cells are not blamed again meanwhile.
  const anySilent = results.some(({ answer }) => answer === 'silent');
  while (anySilent && !(await bus.flush())) await sleep(ASK_AGAIN_AFTER_MS, null, { ref: false });
  return results;
}

async function awaitLauncher({ bus, subjects }: EffectRunner, round: number): Promise<void> {
  const request = toMsgpack({ command: 'prepare', round });
  while (typeof (await bus.request(subjects.launcherControl, request, PREPARE_TIMEOUT_MS)) === 'string') {
    await sleep(ASK_AGAIN_AFTER_MS);
  }
}

/** Gives the event that answers the effect. It never rejects. */
export async function runEffect(runner: EffectRunner, effect: RequestEffect): Promise<CoordinatorEvent> {
  const unsure = (error: unknown): 'indeterminate' => {
    runner.logger.journalFailed(error as Error);
    return 'indeterminate';
  };
  switch (effect.type) {
    case 'prepare':
      await awaitLauncher(runner, effect.round);
      return { type: 'prepared' };
    case 'probe':
      return { type: 'probed', batch: effect.batch, results: await batch(runner, effect) };
    case 'append':
      return { type: 'appended', outcome: await runner.journal.append(effect.entry, effect.after).catch(unsure) };
    case 'read': {
      const read = runner.journal.read(effect.sequence);
      return {
        type: 'read',
        writer: await read.then((found) => (found ? (found.entry?.writer ?? 0) : 'none'), unsure),
      };
    }
  }
}
