import type { RunFolder } from '@cellflow/history';
import { hasRecording, readEntries, readRecording } from '@cellflow/trace';
import type { RecordedMessages } from './message-sequence.ts';

/** The messages that a run folder holds at the time of each call. */
export function messagesIn({ path, scenario }: RunFolder): RecordedMessages {
  return ({ first, last }) => (hasRecording(path) ? readEntries(scenario, readRecording(path, first), last) : null);
}
