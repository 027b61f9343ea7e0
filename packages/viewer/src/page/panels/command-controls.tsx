import { Copy, Power, RotateCcw } from 'lucide-preact';
import type { JSX, TargetedEvent } from 'preact';
import { commandProgress, saveToken, sendCommand } from '../commands.ts';
import { reachable, status } from '../state.ts';
import { Dialog, IconButton } from './widgets.tsx';

interface Props {
  readonly cell: number;
  readonly down: boolean;
}

export function CommandButton({ cell, down }: Props): JSX.Element | null {
  if (status.value?.grid !== 'live') return null;
  const busy = !reachable.value || commandProgress.value?.state === 'sent';
  const Icon = down ? RotateCcw : Power;
  return (
    <button
      type="button"
      class={down ? 'action' : 'action danger'}
      aria-disabled={busy}
      onClick={() => void (busy || sendCommand({ cell, command: down ? 'revive' : 'kill' }))}
    >
      <Icon size={14} aria-hidden="true" />
      {down ? 'Revive' : 'Kill'}
    </button>
  );
}

function ShellCommand({ command }: { readonly command: string }): JSX.Element {
  return (
    <div class="shell-command">
      <code>{command}</code>
      {isSecureContext && (
        <IconButton icon={Copy} label="Copy the command" onClick={() => void navigator.clipboard.writeText(command)} />
      )}
    </div>
  );
}

/** Shows the status of the latest command for this cell, until its effect is visible on the floor. */
export function CommandStatus({ cell, down }: Props): JSX.Element | null {
  const latest = commandProgress.value;
  if (latest?.cell !== cell || latest.state === 'needs token') return null;
  if (latest.state === 'failed') {
    return (
      <p class="notice bad" role="alert">
        {latest.error}
      </p>
    );
  }
  const result = latest.state === 'answered' ? latest.result : null;
  if (result?.command && down) {
    return (
      <div class="notice" role="status">
        Its container has exited. To start it again, run:
        <ShellCommand command={result.command} />
      </div>
    );
  }
  if (down === (latest.command === 'kill') || result?.outcome === 'manual') return null;
  return (
    <p class="notice" role="status">
      {latest.command === 'revive'
        ? 'Starting a new process. It joins at the next round.'
        : result?.outcome === 'needless'
          ? 'Its process was already dead.'
          : 'Killed. The grid was not notified, and must detect the failure itself.'}
    </p>
  );
}

export function TokenDialog(): JSX.Element | null {
  const latest = commandProgress.value;
  if (latest?.state !== 'needs token') return null;
  const submit = (event: TargetedEvent<HTMLFormElement>): void => {
    event.preventDefault();
    saveToken(event.currentTarget.querySelector('input')?.value ?? '');
    void sendCommand(latest);
  };
  return (
    <Dialog title="Kill and revive need a token" onClose={() => (commandProgress.value = null)}>
      <p>
        Other machines may be able to reach this viewer, so these commands need a token. It is in the URL that the
        viewer printed when it started. Under Compose, find it with:
      </p>
      <ShellCommand command="docker compose logs observer" />
      <form class="token-form" onSubmit={submit}>
        <input type="password" aria-label="Token" placeholder="The token, or the whole URL" required autofocus />
        <button class="action">Continue</button>
      </form>
      {latest.wrong && (
        <p class="notice bad" role="alert">
          That token was not accepted. The observer makes a new one each time it starts.
        </p>
      )}
    </Dialog>
  );
}
