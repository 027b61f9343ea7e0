import { type ChildProcess, spawn } from 'node:child_process';
import type { ChildMessage } from './programs/run-as-child.ts';

export interface Exit {
  /** Null if a signal ended it. */
  readonly code: number | null;
  /** What the program said was wrong with its input, if that is why it stopped. */
  readonly refusal: string | null;
}

export interface Program {
  readonly file: string;
  /** Only for people who read a list of processes. */
  readonly label: string;
  readonly settings: object;
  readonly nodeFlags?: readonly string[];
}

/** One of the launcher's Node processes. */
export class Child<Ready = null> {
  /** What it said when it was ready; undefined if it exited first. */
  readonly ready: Promise<Ready | undefined>;
  readonly exited: Promise<Exit>;
  readonly #process: ChildProcess;

  /** `log` is an open file for its standard error. */
  constructor({ file, label, settings, nodeFlags = [] }: Program, log: number) {
    // In a process group of its own it is spared the terminal's Ctrl-C, and the launcher can stop things in order.
    const child = spawn(process.execPath, [...nodeFlags, file, label], {
      detached: true,
      stdio: ['ignore', 'ignore', log, 'ipc'],
    });
    this.#process = child;
    let refusal: string | null = null;
    this.exited = new Promise((resolve) => {
      child.once('close', (code) => resolve({ code, refusal }));
      child.on('error', ({ message }) => {
        if (child.pid === undefined)
          resolve({ code: 1, refusal: `Cannot start the process for ${label}: ${message}.` });
      });
    });
    this.ready = new Promise((resolve) => {
      child.on('message', (news: ChildMessage<Ready>) => {
        if (news.type === 'ready') resolve(news.details);
        else refusal = news.message;
      });
      void this.exited.then(() => resolve(undefined));
    });
    if (child.pid !== undefined) child.send(settings, () => undefined);
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  signal(signal: NodeJS.Signals): void {
    this.#process.kill(signal);
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.signal(signal);
    await this.exited;
  }
}
