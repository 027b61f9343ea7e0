import { spawn } from 'node:child_process';
import { onTestFinished } from 'vitest';
import { eventually, isAlive } from './support.ts';

/** A process that a test has started, with its captured output. It is stopped when the test ends. */
export class TestProcess {
  stdout = '';
  stderr = '';

  /** With `asJob`, a signal also reaches the processes that it starts, as Ctrl-C does in a terminal. */
  constructor([program, ...args], environment = {}, { asJob = false } = {}) {
    this.asJob = asJob;
    this.child = spawn(program, args.map(String), { env: { ...process.env, ...environment }, detached: asJob });
    for (const name of ['stdout', 'stderr'])
      this.child[name].setEncoding('utf8').on('data', (text) => (this[name] += text));
    this.exited = new Promise((resolve) => this.child.once('close', resolve));
    onTestFinished(async () => void (await this.stop()));
  }

  /** Waits until the output matches the pattern, and returns the match. */
  async waitForOutput(pattern) {
    const match = () => pattern.exec(this.stdout + this.stderr);
    await eventually(() => match() ?? this.child.exitCode !== null).catch(() => undefined);
    if (!match())
      throw new Error(`It did not print ${pattern}. Its exit code is ${this.child.exitCode}:\n${this.stderr}`);
    return match();
  }

  async url() {
    return new URL((await this.waitForOutput(/(http:\S+)\s/))[1]);
  }

  /** Waits for the process to exit, and returns its standard output. Throws unless the exit code is 0. */
  async output() {
    if ((await this.exited) !== 0) throw new Error(this.stderr);
    return this.stdout;
  }

  stop(signal = 'SIGTERM') {
    if (this.asJob && isAlive(-this.child.pid)) process.kill(-this.child.pid, signal);
    else this.child.kill(signal);
    return this.exited;
  }
}
