const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** Calls `stop` on Ctrl-C and its kin while the work runs, and lets the work clean up and finish. */
export async function interruptibly<Result>(work: () => Promise<Result>, stop: () => void): Promise<Result> {
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work();
  } finally {
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
