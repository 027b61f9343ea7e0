import { type ChildProcess, spawn } from 'node:child_process';
import { InputError } from '@cellflow/scenario';
import type { ChildMessage } from './programs/run-as-child.ts';

export interface Exit {
  /** Null if a signal ended the process. */
  readonly code: number | null;
  /** The error that the program failed with, if it reported one. An `InputError` keeps its class. */
  readonly error: Error | null;
}

export interface Program {
  readonly file: string;
  /** Passed as the only argument, so that `ps` shows what the process is. */
  readonly label: string;
  readonly settings: object;
  readonly nodeFlags?: readonly string[];
}

export interface ChildOptions {
  /** The file descriptor that receives the child's standard error. Without one, the output is discarded. */
  readonly log?: number;
  /** Receives each line of text that the program has for the user. */
  readonly onNotice?: (text: string) => void;
}

/** The parent's handle on a Node process whose program calls `runAsChild`. */
export class Child<Ready = null> {
  /** The details that the program sent when it became ready, or undefined if it exited first. */
  readonly ready: Promise<Ready | undefined>;
  /** Resolves after the process has exited and all of its messages have been handled. */
  readonly exited: Promise<Exit>;
  readonly #process: ChildProcess;

  constructor({ file, label, settings, nodeFlags = [] }: Program, { log, onNotice }: ChildOptions) {
    // A detached process does not receive the terminal's Ctrl-C, so the parent can stop its children in order.
    const child = spawn(process.execPath, [...nodeFlags, file, label], {
      detached: true,
      stdio: ['ignore', 'ignore', log ?? 'ignore', 'ipc'],
    });
    this.#process = child;
    let error: Error | null = null;
    this.exited = new Promise((resolve) => {
      child.once('close', (code) => resolve({ code, error }));
      child.on('error', ({ message }) => {
        if (child.pid === undefined)
          resolve({ code: 1, error: new InputError(`Cannot start the process for ${label}: ${message}.`) });
      });
    });
    this.ready = new Promise((resolve) => {
      child.on('message', (received: ChildMessage<Ready>) => {
        if (received.type === 'ready') resolve(received.details);
        else if (received.type === 'notice') onNotice?.(received.text);
        else error = received.isInputError ? new InputError(received.message) : new Error(received.message);
      });
      void this.exited.then(() => resolve(undefined));
    });
    this.#send(settings);
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  signal(signal: NodeJS.Signals): void {
    this.#process.kill(signal);
  }

  /** Sends the signal, and waits for the process to exit. */
  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    this.signal(signal);
    await this.exited;
  }

  /** Asks the program to stop and waits for it to exit. Kills it if that takes longer than the timeout. */
  async stop(timeoutMs: number): Promise<void> {
    this.#send({ type: 'stop' });
    const timer = setTimeout(() => this.signal('SIGKILL'), timeoutMs);
    await this.exited;
    clearTimeout(timer);
  }

  /** A send fails only if the process is gone, which `exited` reports. */
  #send(message: object): void {
    if (this.#process.pid !== undefined) this.#process.send(message, () => undefined);
  }
}
