import { Copy, Power, RotateCcw } from 'lucide-preact';
import type { JSX, TargetedEvent } from 'preact';
import { give, keepToken, progress } from '../commands.ts';
import { reachable, status } from '../state.ts';
import { Dialog, IconButton } from './widgets.tsx';

interface Props {
  readonly cell: number;
  readonly down: boolean;
}

export function OrderButton({ cell, down }: Props): JSX.Element | null {
  if (status.value?.grid !== 'live') return null;
  const busy = !reachable.value || progress.value?.state === 'sent';
  const Icon = down ? RotateCcw : Power;
  return (
    <button
      type="button"
      class={down ? 'action' : 'action danger'}
      aria-disabled={busy}
      onClick={() => void (busy || give({ cell, order: down ? 'revive' : 'kill' }))}
    >
      <Icon size={14} aria-hidden="true" />
      {down ? 'Revive' : 'Kill'}
    </button>
  );
}

function Command({ command }: { readonly command: string }): JSX.Element {
  return (
    <div class="command">
      <code>{command}</code>
      {isSecureContext && (
        <IconButton icon={Copy} label="Copy the command" onClick={() => void navigator.clipboard.writeText(command)} />
      )}
    </div>
  );
}

/** What has come of the latest order for this cell, until the floor shows it. */
export function OrderNote({ cell, down }: Props): JSX.Element | null {
  const latest = progress.value;
  if (latest?.cell !== cell || latest.state === 'needs token') return null;
  if (latest.state === 'failed') {
    return (
      <p class="note bad" role="alert">
        {latest.error}
      </p>
    );
  }
  const result = latest.state === 'answered' ? latest.result : null;
  if (result?.command && down) {
    return (
      <div class="note" role="status">
        Its container has exited. To start it again, run:
        <Command command={result.command} />
      </div>
    );
  }
  if (down === (latest.order === 'kill') || result?.outcome === 'manual') return null;
  return (
    <p class="note" role="status">
      {latest.order === 'revive'
        ? 'Starting a new process. It joins at the next round.'
        : result?.outcome === 'needless'
          ? 'Its process was dead already.'
          : 'Killed. The grid has not been told, and must find out for itself.'}
    </p>
  );
}

export function TokenDialog(): JSX.Element | null {
  const latest = progress.value;
  if (latest?.state !== 'needs token') return null;
  const submit = (event: TargetedEvent<HTMLFormElement>): void => {
    event.preventDefault();
    keepToken(event.currentTarget.querySelector('input')?.value ?? '');
    void give(latest);
  };
  return (
    <Dialog title="Kill and revive need a token" onClose={() => (progress.value = null)}>
      <p>
        Others may reach this viewer, so it asks. The token is in the address that it printed when it started. Under
        Compose, see it with:
      </p>
      <Command command="docker compose logs observer" />
      <form class="token" onSubmit={submit}>
        <input type="password" aria-label="Token" placeholder="The token, or the whole address" required autofocus />
        <button class="action">Continue</button>
      </form>
      {latest.wrong && (
        <p class="note bad" role="alert">
          That token was not accepted. The observer makes a new one each time it starts.
        </p>
      )}
    </Dialog>
  );
}
