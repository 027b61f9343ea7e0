import { writeSync } from 'node:fs';
import { destination, type Logger, pino } from 'pino';

export type Log = Pick<Logger, 'info' | 'warn' | 'error'>;
export type LogFormat = 'json' | 'text';

const STANDARD_ERROR = 2;
const WARNING = 40;

const forPeople = {
  write(line: string): void {
    const { level, time, msg } = JSON.parse(line) as { level: number; time: number; msg: string };
    writeSync(
      STANDARD_ERROR,
      `${new Date(time).toISOString().slice(11, 19)} ${level >= WARNING ? 'warning: ' : ''}${msg}\n`,
    );
  },
};

/** Lines on standard error. They are written at once, since a buffer would be lost to `kill -9`. */
export function createLog(name: string, format: LogFormat = 'json'): Log {
  const sink = format === 'json' ? destination({ fd: STANDARD_ERROR, sync: true }) : forPeople;
  return pino({ base: { name, pid: process.pid } }, sink);
}
