import { setImmediate } from 'node:timers/promises';

/** Lets the event loop run. A browser's bundle takes this from next-task-in-browser.ts instead. */
export const nextTask = (): Promise<void> => setImmediate();
