import { destination, type Logger, pino } from 'pino';

export type Log = Pick<Logger, 'info' | 'warn' | 'error'>;
export type LogFormat = 'json' | 'text';

const STANDARD_ERROR = 2;
/** Pino's number for the `warn` level. */
const WARN_LEVEL = 40;
/** While lines cannot be written, as on a full disk, this many bytes of them are kept for later. */
const MAX_UNWRITTEN_BYTES = 1 << 20;

function asText(line: string): string {
  const { level, time, msg } = JSON.parse(line) as { level: number; time: number; msg: string };
  return `${new Date(time).toISOString().slice(11, 19)} ${level >= WARN_LEVEL ? 'warning: ' : ''}${msg}\n`;
}

function createLogger(name: string, format: LogFormat): Logger {
  const sink = destination({ fd: STANDARD_ERROR, sync: true, maxLength: MAX_UNWRITTEN_BYTES });
  sink.on('error', () => undefined);
  const write = (line: string): void => void sink.write(format === 'json' ? line : asText(line));
  return pino({ base: { name, pid: process.pid } }, { write });
}

/**
 * Logs to standard error. Writes are synchronous, because `kill -9` would lose any buffered lines. A log that cannot
 * be written, such as a closed pipe, never stops the process.
 */
export function createLog(name: string, format: LogFormat = 'json'): Log {
  // Most cells never log a line, and then their process does not load the logger.
  let logger: Logger | undefined;
  const writerFor =
    (level: keyof Log) =>
    (fieldsOrText: unknown, text?: string): void =>
      (logger ??= createLogger(name, format))[level](fieldsOrText, ...(text === undefined ? [] : [text]));
  return { info: writerFor('info'), warn: writerFor('warn'), error: writerFor('error') };
}
