/** The options of the commands that serve the page or record messages. */
import { DEFAULT_TRACE_LIMIT_MEGABYTES, MEGABYTE } from '@cellflow/trace';
import { DEFAULT_HOST, type ServerSettings, USUAL_PORT } from '@cellflow/viewer';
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

/** An empty host would mean every interface, and an unset variable in a script must not expose the page. */
function parseHost(text: string): string {
  if (text.trim() !== '') return text.trim();
  throw new InvalidArgumentError('Give an address or a name.');
}

const gatherHosts = (text: string, earlier: readonly string[] = []): string[] => [...earlier, parseHost(text)];

export function withPageOptions(command: Command): Command {
  return command
    .option(
      '--port <n>',
      `the viewer's port; 0 for any (default: ${USUAL_PORT}, or any if that is taken)`,
      wholeNumber(0, 65_535),
    )
    .option(
      '--host <address>',
      'where it listens; beyond loopback, kill and revive need a token',
      parseHost,
      DEFAULT_HOST,
    )
    .option('--allow-host <name>', 'another name that it answers to; may be repeated', gatherHosts);
}

export function withRecordingOptions(command: Command): Command {
  return command
    .option('--no-trace', 'record no messages')
    .option(
      '--trace-limit <megabytes>',
      'the most disk for messages; the oldest are deleted',
      wholeNumber(1),
      DEFAULT_TRACE_LIMIT_MEGABYTES,
    );
}

export function serverSettings({ host, port, allowHost }: PageOptions): ServerSettings {
  return { host, port, allowedHosts: allowHost, token: process.env.CELLFLOW_VIEWER_TOKEN || undefined };
}

export function traceLimitBytes({ trace, traceLimit }: RecordingOptions): number | null {
  return trace ? traceLimit * MEGABYTE : null;
}
