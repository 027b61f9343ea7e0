import { type ChildProcess, spawn } from 'node:child_process';
import { InputError, PolicyError } from '@cellflow/scenario';
import { type ChildMessage, FAILED_EXIT_CODE } from './programs/run-as-child.ts';

export interface Exit {
  /** Null if a signal ended the process. Windows reports a code instead, so use `killed` to detect a kill. */
  readonly code: number | null;
  /** The error that the program failed with, if any. An `InputError` or a `PolicyError` keeps its class, and any other its name. */
  readonly error: Error | null;
  /** True if the program neither finished nor failed by an error of its own. */
  readonly killed: boolean;
  readonly wasReady: boolean;
}

export interface Program {
  readonly file: string;
  /** Passed as the only argument, so that `ps` shows what the process is. */
  readonly label: string;
  readonly settings: object;
  readonly nodeFlags?: readonly string[];
  /** Changes to this process's environment. An undefined value removes the variable. */
  readonly env?: NodeJS.ProcessEnv | undefined;
}

/** For a process that makes no TLS connection. Node would spend longer on loading these than on the rest of its start. */
export const WITHOUT_EXTRA_CERTIFICATES = { NODE_EXTRA_CA_CERTS: undefined };

export interface ChildOptions<Update> {
  /** The file descriptor that receives the child's standard error. Without one, the output is discarded. */
  readonly log?: number;
  /** Receives what the program reports while it runs. */
  readonly onUpdate?: (update: Update) => void;
}

/** Windows has no SIGSTOP or SIGCONT, and Node throws when asked to send one. */
export const canFreezeProcesses = (): boolean => process.platform !== 'win32';

/** The parent's handle on a Node process whose program calls `runAsChild`. */
export class Child<Ready = null, Update = never> {
  /** The details that the program sent when it became ready, or undefined if it exited first. */
  readonly ready: Promise<Ready | undefined>;
  /** Resolves after the process has exited and all of its messages have been handled. */
  readonly exited: Promise<Exit>;
  readonly #process: ChildProcess;

  constructor({ file, label, settings, nodeFlags = [], env }: Program, { log, onUpdate }: ChildOptions<Update>) {
    // A detached process does not receive the terminal's Ctrl-C, so the parent can stop its children in order.
    const child = spawn(process.execPath, [...nodeFlags, file, label], {
      env: { ...process.env, ...env },
      detached: true,
      windowsHide: true,
      // JSON would repeat the shapes and the configuration that a shard's cells share.
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', log ?? 'ignore', 'ipc'],
    });
    this.#process = child;
    let error: Error | null = null;
    let wasReady = false;
    this.exited = new Promise((resolve) => {
      child.once('close', (code) => {
        if (code === FAILED_EXIT_CODE) error ??= new Error('Its error message was lost.');
        resolve({ code, error, killed: code !== 0 && error === null, wasReady });
      });
      child.on('error', ({ message }) => {
        if (child.pid !== undefined) return;
        error = new InputError(`Cannot start the process for ${label}: ${message}.`);
        resolve({ code: 1, error, killed: false, wasReady });
      });
    });
    this.ready = new Promise((resolve) => {
      child.on('message', (received: ChildMessage<Ready, Update>) => {
        wasReady ||= received.type === 'ready';
        if (received.type === 'ready') resolve(received.details);
        else if (received.type === 'update') onUpdate?.(received.update);
        else if (received.name === 'PolicyError') error ??= new PolicyError(received.message);
        else if (received.isInputError) error ??= new InputError(received.message);
        else error ??= Object.assign(new Error(received.message), { name: received.name });
      });
      void this.exited.then(() => resolve(undefined));
    });
    this.#send(settings);
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** Kills the process, and waits for it to exit. */
  async kill(): Promise<void> {
    this.#process.kill('SIGKILL');
    await this.exited;
  }

  /** Lets the process run again if it is frozen. */
  unfreeze(): void {
    if (canFreezeProcesses()) this.#process.kill('SIGCONT');
  }

  /**
   * Asks the program to stop and waits for it to exit. Kills it if that takes longer than the timeout. The request is a
   * message, because on Windows SIGTERM ends a process without running its handler.
   */
  async stop(timeoutMs: number): Promise<void> {
    this.#send({ type: 'stop' });
    const timer = setTimeout(() => void this.kill(), timeoutMs);
    await this.exited;
    clearTimeout(timer);
  }

  /** A send fails only if the process is gone, which `exited` reports. */
  #send(message: object): void {
    if (this.#process.pid !== undefined) this.#process.send(message, () => undefined);
  }
}
