/** The coordinator's effects that ask for something, carried out on the bus. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { Bus } from '../bus/bus.ts';
import type { Journal } from '../journal/journal.ts';
import { pack, unpack } from '../wire/codec.ts';
import { probeAnswerSchema } from '../wire/messages.ts';
import type { Subjects } from '../wire/subjects.ts';
import type { CoordinatorEffect, CoordinatorEvent } from './events.ts';
import type { ProbeResult } from './failure-detector.ts';
import type { Narrator } from './logger.ts';

export const ASK_AGAIN_AFTER_MS = 200;
const PREPARE_TIMEOUT_MS = 3000;

export interface Errands {
  readonly bus: Bus;
  readonly subjects: Subjects;
  readonly journal: Journal;
  readonly narrator: Narrator;
}

type Errand = CoordinatorEffect & { type: 'prepare' | 'probe' | 'append' | 'read' };

async function sweep(
  { bus, subjects }: Errands,
  { probes, round, timeoutMs }: Errand & { type: 'probe' },
): Promise<ProbeResult[]> {
  const results = await Promise.all(
    probes.map(async ({ cell, incarnation }): Promise<ProbeResult> => {
      const answer = await bus.request(subjects.probe(cell, incarnation), pack({ round }), timeoutMs);
      return { cell, answer: typeof answer === 'string' ? answer : (unpack(probeAnswerSchema, answer) ?? 'silent') };
    }),
  );
  // If it is the server that is silent, this waits for it, and the cells are not blamed again meanwhile.
  const anySilent = results.some(({ answer }) => answer === 'silent');
  while (anySilent && !(await bus.flush())) await sleep(ASK_AGAIN_AFTER_MS, null, { ref: false });
  return results;
}

async function awaitLauncher({ bus, subjects }: Errands, round: number): Promise<void> {
  const request = pack({ command: 'prepare', round });
  while (typeof (await bus.request(subjects.launcherControl, request, PREPARE_TIMEOUT_MS)) === 'string') {
    await sleep(ASK_AGAIN_AFTER_MS);
  }
}

/** Gives the event that answers the effect. It never rejects. */
export async function runErrand(errands: Errands, errand: Errand): Promise<CoordinatorEvent> {
  const unsure = (error: unknown): 'unsure' => {
    errands.narrator.journalFailed(error as Error);
    return 'unsure';
  };
  switch (errand.type) {
    case 'prepare':
      await awaitLauncher(errands, errand.round);
      return { type: 'prepared' };
    case 'probe':
      return { type: 'probed', sweep: errand.sweep, results: await sweep(errands, errand) };
    case 'append':
      return { type: 'appended', outcome: await errands.journal.append(errand.entry, errand.after).catch(unsure) };
    case 'read': {
      const read = errands.journal.read(errand.sequence);
      return {
        type: 'read',
        writer: await read.then((found) => (found ? (found.entry?.writer ?? 0) : 'none'), unsure),
      };
    }
  }
}
