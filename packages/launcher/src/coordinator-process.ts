import { installedPath } from '@cellflow/installation';
import type { CoordinatorUpdate } from '@cellflow/runtime';
import { InputError } from '@cellflow/scenario';
import { Child, type Exit, type Program } from './child.ts';
import type { CoordinatorProcessSettings } from './programs/coordinator.ts';

/**
 * A program that Node cannot load exits like one that was killed on Windows: with code 1, and no report. It differs only
 * in doing so every time.
 */
const MAX_FAILED_STARTS = 10;

export interface CoordinatorProcessOptions {
  readonly settings: CoordinatorProcessSettings;
  readonly node: Pick<Program, 'env' | 'nodeFlags'>;
  /** The file descriptor that receives the process's standard error, and that file's path. */
  readonly log: number;
  readonly logPath: string;
  readonly onUpdate: (update: CoordinatorUpdate) => void;
  /** Called when a killed coordinator has been replaced. */
  readonly onRestart: () => void;
  /** Called with null when the stop condition is met, or with the error that the coordinator failed with. */
  readonly onEnd: (failure: Error | null) => void;
}

type CoordinatorChild = Child<null, CoordinatorUpdate>;

/** Runs the coordinator, and restarts it if it is killed. A restart after an error of its own would repeat the error. */
export class CoordinatorProcess {
  readonly #options: CoordinatorProcessOptions;
  #child: CoordinatorChild;
  /** How many processes in a row have exited with a code before they were ready. */
  #failedStarts = 0;
  #stopped = false;

  constructor(options: CoordinatorProcessOptions) {
    this.#options = options;
    this.#child = this.#spawn();
  }

  get pid(): number | undefined {
    return this.#child.pid;
  }

  /** Kills the process, which is then restarted like any other that dies. */
  kill(): Promise<void> {
    return this.#child.kill();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#child.kill();
  }

  #spawn(): CoordinatorChild {
    const { settings, node, log, onUpdate } = this.#options;
    const child: CoordinatorChild = new Child(
      { file: installedPath('dist', 'coordinator.js'), label: 'coordinator', ...node, settings },
      { log, onUpdate },
    );
    void child.exited.then((exit) => this.#handleExit(exit));
    return child;
  }

  #handleExit({ code, error, killed, wasReady }: Exit): void {
    if (this.#stopped) return;
    const { logPath, onEnd, onRestart } = this.#options;
    const fail = (cause: string): void => onEnd(new Error(`The coordinator failed: ${cause}\nSee ${logPath}.`));
    if (error instanceof InputError) return onEnd(error);
    if (error) return fail(error.message);
    if (!killed) return onEnd(null);
    this.#failedStarts = wasReady || code === null ? 0 : this.#failedStarts + 1;
    if (this.#failedStarts >= MAX_FAILED_STARTS)
      return fail(`it exited ${MAX_FAILED_STARTS} times in a row before it was ready.`);
    this.#child = this.#spawn();
    onRestart();
  }
}
