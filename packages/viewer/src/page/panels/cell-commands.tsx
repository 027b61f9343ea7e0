/** The commands in a cell's panel. */
import { Ban, CircleCheck, Eraser, Power, RotateCcw, Shuffle } from 'lucide-preact';
import type { JSX } from 'preact';
import type { CellDetail } from '../../api.ts';
import { commandProgress, type CommandRequest, takesCommands } from '../commands.ts';
import { cellName, isSimulated, status } from '../state.ts';
import { CommandButton, CommandFailure, ShellCommand } from './command-controls.tsx';

interface Props {
  readonly detail: CellDetail;
}

const onCell = (action: string, cell: number): CommandRequest => ({ action, arguments: [cellName(cell)], cell });

export function KillButton({ detail: { cell, down } }: Props): JSX.Element | null {
  if (!takesCommands.value) return null;
  return (
    <CommandButton
      command={onCell(down ? 'revive' : 'kill', cell)}
      icon={down ? RotateCcw : Power}
      tone={down ? undefined : 'danger'}
      toggles
    >
      {down ? 'Revive' : 'Kill'}
    </CommandButton>
  );
}

export function CellActions({ detail: { cell, down, closed, entities } }: Props): JSX.Element | null {
  if (!takesCommands.value) return null;
  return (
    <div class="cell-actions">
      <CommandButton
        command={onCell(closed ? 'open' : 'close', cell)}
        icon={closed ? CircleCheck : Ban}
        toggles
        title="A closed cell takes and places nothing, empties, and is routed around"
      >
        {closed ? 'Open' : 'Close for service'}
      </CommandButton>
      {/* A scenario cannot plan a scramble, so the playground's download could not repeat it. */}
      {!down && !isSimulated.value && (
        <CommandButton
          command={onCell('scramble', cell)}
          icon={Shuffle}
          title="Set its control variables to arbitrary values"
        >
          Scramble
        </CommandButton>
      )}
      {/* On a busy cell, a button that came and went with the entities could not be hit. */}
      {(!down || entities.length > 0) && (
        <CommandButton command={onCell('clear', cell)} icon={Eraser} title="Take its entities off the floor">
          Clear
        </CommandButton>
      )}
    </div>
  );
}

function describeProcessCommand(action: string, isNeedless: boolean): string {
  const when = status.value?.settings?.paused ? ' The grid is paused, so step it to see that.' : '';
  if (action === 'revive') return `Starting a new process. It joins at the next round.${when}`;
  return isNeedless
    ? 'Its process was already dead.'
    : `Killed. The grid was not notified, and must detect the failure itself.${when}`;
}

/** Shows the outcome of the latest command for this cell. That of a kill or a revive stays until the floor shows it. */
export function CellCommandStatus({ detail: { cell, down } }: Props): JSX.Element | null {
  const latest = commandProgress.value;
  if (latest?.cell !== cell || latest.state === 'needs token' || latest.state === 'unconfirmed') return null;
  if (latest.state === 'failed') return <CommandFailure error={latest.error} />;
  if (isSimulated.value) return null;
  const result = latest.state === 'answered' ? latest.result : null;
  if (result?.command && down) {
    return (
      <div class="notice" role="status">
        Its container has exited. To start it again, run:
        <ShellCommand command={result.command} />
      </div>
    );
  }
  const isAboutProcess = latest.action === 'kill' || latest.action === 'revive';
  const isPending = down !== (latest.action === 'kill') && result?.outcome !== 'manual';
  const text = isAboutProcess
    ? isPending && describeProcessCommand(latest.action, result?.outcome === 'needless')
    : result?.text;
  return text ? (
    <p class="notice" role="status">
      {text}
    </p>
  ) : null;
}
