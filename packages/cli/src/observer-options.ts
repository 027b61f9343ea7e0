/** Options shared by the commands that serve the viewer or record messages. */
import { DEFAULT_TRACE_LIMIT_MEGABYTES, MEGABYTE } from '@cellflow/trace';
import { DEFAULT_HOST, DEFAULT_PORT, type ServerSettings } from '@cellflow/viewer';
import { type Command, InvalidArgumentError } from 'commander';
import { wholeNumber } from './options.ts';

export interface PageOptions {
  readonly host: string;
  readonly port?: number;
  readonly allowHost?: readonly string[];
}

export interface RecordingOptions {
  readonly trace: boolean;
  readonly traceLimit: number;
}

/**
 * Rejects an empty host, which would listen on every interface: an unset variable in a script must not expose the
 * viewer.
 */
function parseHost(text: string): string {
  if (text.trim() !== '') return text.trim();
  throw new InvalidArgumentError('Give an address or a name.');
}

const collectHosts = (text: string, previous: readonly string[] = []): string[] => [...previous, parseHost(text)];

export function withPageOptions(command: Command): Command {
  return command
    .option(
      '--port <n>',
      `the viewer's port; 0 picks a free one (default: ${DEFAULT_PORT}, or a free one if that is taken)`,
      wholeNumber(0, 65_535),
    )
    .option(
      '--host <address>',
      'the address that the viewer listens on; unless it is loopback, commands need a token',
      parseHost,
      DEFAULT_HOST,
    )
    .option(
      '--allow-host <name>',
      'an additional host name that the viewer accepts requests for; may be repeated',
      collectHosts,
    );
}

export function withRecordingOptions(command: Command): Command {
  return command
    .option('--no-trace', 'do not record messages')
    .option(
      '--trace-limit <megabytes>',
      'the maximum disk space for recorded messages; the oldest are deleted first',
      wholeNumber(1),
      DEFAULT_TRACE_LIMIT_MEGABYTES,
    );
}

export function serverSettings({ host, port, allowHost }: PageOptions): ServerSettings {
  return { host, port, allowedHosts: allowHost, token: process.env.CELLFLOW_VIEWER_TOKEN || undefined };
}

/** The disk limit for recorded messages, or null if recording is off. */
export function traceLimitBytes({ trace, traceLimit }: RecordingOptions): number | null {
  return trace ? traceLimit * MEGABYTE : null;
}
