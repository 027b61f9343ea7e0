/** Windows raises SIGBREAK for Ctrl-Break, and SIGHUP when the console closes. It is harmless to listen for any of these. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;

/**
 * Runs `work`, and calls `stop` if a termination signal (such as Ctrl-C) arrives meanwhile. The signal does not end the
 * process, so the work can clean up and return.
 */
export async function interruptibly<Result>(work: () => Promise<Result>, stop: () => void): Promise<Result> {
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
