/** The real state machines, each with the little state that its shell keeps. */
import type { Cell } from '@cellflow/protocol';
import {
  CellActor,
  type CellEffect,
  type CellEvent,
  Coordinator,
  type CoordinatorEffect,
  type CoordinatorEvent,
  Counters,
  DEFAULT_TIMING,
  isKind,
  type JournalState,
  type Timing,
} from '@cellflow/runtime';

export type MachineEvent = CellEvent | CoordinatorEvent;

/** The effects that reach beyond the process. */
export type Effect =
  | Extract<CoordinatorEffect, { type: 'send' | 'probe' | 'append' | 'read' | 'committed' | 'stop' }>
  | Extract<CellEffect, { type: 'answerProbe' | 'stop' }>;

export interface Shell {
  /** A cell's latest incarnation, or a coordinator's only one. */
  readonly incarnation: number;
  readonly started: boolean;
  readonly timerSet: boolean;
}

export interface Machine {
  readonly shell: Shell;
  handle(event: MachineEvent): Effect[];
}

/** The clock stands still, so every wait that is measured on it must be over at once or never. */
export const TIMING: Timing = { ...DEFAULT_TIMING, periodMs: 0, takeoverWaitMs: 0, startAfterMs: 0 };
const NOW_MS = 0;

export class CellMachine implements Machine {
  readonly shell;
  readonly #actor: CellActor;

  constructor(cell: Cell, previousIncarnation: number) {
    this.shell = { incarnation: previousIncarnation, started: false, timerSet: true };
    this.#actor = new CellActor(cell, { newIncarnation: () => ++this.shell.incarnation });
  }

  handle(event: MachineEvent): Effect[] {
    return this.#actor.handle(event as CellEvent).flatMap((effect): Effect[] => {
      if (effect.type === 'subscribeToProbes') this.shell.started = true;
      if (effect.type === 'send' && isKind(effect.message, 'report')) {
        // The count of dropped messages is only a statistic, and would tell equal states apart.
        return [{ type: 'send', message: { ...effect.message, body: { ...effect.message.body, dropped: 0 } } }];
      }
      return effect.type === 'send' || effect.type === 'answerProbe' || effect.type === 'stop' ? [effect] : [];
    });
  }
}

export class CoordinatorMachine implements Machine {
  readonly shell;
  readonly #coordinator: Coordinator;

  constructor(journalState: JournalState, incarnation: number) {
    this.shell = { incarnation, started: true, timerSet: false };
    this.#coordinator = new Coordinator({
      journalState,
      incarnation,
      stopCondition: { rounds: null, drain: false },
      timing: TIMING,
      hasLauncher: false,
      counters: new Counters(),
    });
  }

  handle(event: MachineEvent): Effect[] {
    if (event.type === 'timer') this.shell.timerSet = false;
    return this.#coordinator.handle(event as CoordinatorEvent, NOW_MS).flatMap((effect): Effect[] => {
      switch (effect.type) {
        case 'send':
        case 'probe':
        case 'append':
        case 'read':
        case 'committed':
        case 'stop':
          return [effect];
        case 'setTimer':
          this.shell.timerSet = true;
          return [];
        default:
          // The rest only inform the shell, or concern a launcher or a client, and the model has neither.
          return [];
      }
    });
  }
}
