import { writeSync } from 'node:fs';
import { destination, type Logger, pino } from 'pino';

export type Log = Pick<Logger, 'info' | 'warn' | 'error'>;
export type LogFormat = 'json' | 'text';

const STANDARD_ERROR = 2;
/** Pino's number for the `warn` level. */
const WARN_LEVEL = 40;

const textSink = {
  write(line: string): void {
    const { level, time, msg } = JSON.parse(line) as { level: number; time: number; msg: string };
    writeSync(
      STANDARD_ERROR,
      `${new Date(time).toISOString().slice(11, 19)} ${level >= WARN_LEVEL ? 'warning: ' : ''}${msg}\n`,
    );
  },
};

/** Logs to standard error. Writes are synchronous, because `kill -9` would lose any buffered lines. */
export function createLog(name: string, format: LogFormat = 'json'): Log {
  const sink = format === 'json' ? destination({ fd: STANDARD_ERROR, sync: true }) : textSink;
  return pino({ base: { name, pid: process.pid } }, sink);
}
