/** The parts that every command shares: its button, its outcome, and the dialogs that may come before it is sent. */
import { Copy, type LucideIcon } from 'lucide-preact';
import type { ComponentChildren, JSX, TargetedEvent } from 'preact';
import { commandProgress, type CommandRequest, giveCommand, isBusy, saveToken, sendCommand } from '../commands.ts';
import { Dialog, IconButton } from './widgets.tsx';

interface ButtonProps {
  readonly command: CommandRequest;
  readonly icon?: LucideIcon;
  readonly tone?: 'danger' | 'primary';
  readonly title?: string;
  /** For a button that turns into its opposite, which the second click of a double click would then press. */
  readonly toggles?: boolean;
  readonly children: ComponentChildren;
}

export function CommandButton({ command, icon: Icon, tone, title, toggles, children }: ButtonProps): JSX.Element {
  return (
    <button
      type="button"
      class={`action ${tone ?? ''}`}
      title={title}
      aria-disabled={isBusy.value}
      onClick={({ detail }) => (!toggles || detail < 2) && giveCommand(command)}
    >
      {Icon && <Icon size={14} aria-hidden="true" />}
      {children}
    </button>
  );
}

export function ShellCommand({ command }: { readonly command: string }): JSX.Element {
  return (
    <div class="shell-command">
      <code>{command}</code>
      {isSecureContext && (
        <IconButton icon={Copy} label="Copy the command" onClick={() => void navigator.clipboard.writeText(command)} />
      )}
    </div>
  );
}

export function CommandFailure({ error }: { readonly error: string }): JSX.Element {
  return (
    <p class="notice bad" role="alert">
      {error}
    </p>
  );
}

const dismiss = (): void => void (commandProgress.value = null);

function ConfirmationDialog({ request }: { readonly request: CommandRequest }): JSX.Element {
  const isClear = request.action === 'clear';
  return (
    <Dialog title={isClear ? 'Remove these entities?' : 'Drain the grid?'} onClose={dismiss}>
      <p>
        {isClear
          ? `The entities on ${request.arguments.join(', ')} are taken off the floor, and are never delivered.`
          : 'The sources stop placing, and the run ends once all that can arrive has.'}
      </p>
      <div class="dialog-actions">
        <button type="button" class="action" onClick={dismiss}>
          Cancel
        </button>
        <button type="button" class="action danger" onClick={() => void sendCommand(request)}>
          {isClear ? 'Remove them' : 'Drain it'}
        </button>
      </div>
    </Dialog>
  );
}

function TokenDialog({ request, wrong }: { readonly request: CommandRequest; readonly wrong: boolean }): JSX.Element {
  const submit = (event: TargetedEvent<HTMLFormElement>): void => {
    event.preventDefault();
    saveToken(event.currentTarget.querySelector('input')?.value ?? '');
    void sendCommand(request);
  };
  return (
    <Dialog title="Commands need a token" onClose={dismiss}>
      <p>
        Other machines may be able to reach this viewer, so commands need a token. It is in the URL that the viewer
        printed when it started. Under Compose, find it with:
      </p>
      <ShellCommand command="docker compose logs observer" />
      <form class="token-form" onSubmit={submit}>
        <input type="password" aria-label="Token" placeholder="The token, or the whole URL" required autofocus />
        <button class="action">Continue</button>
      </form>
      {wrong && <CommandFailure error="That token was not accepted. Use the latest one in the log." />}
    </Dialog>
  );
}

export function CommandDialog(): JSX.Element | null {
  const latest = commandProgress.value;
  if (latest?.state === 'unconfirmed') return <ConfirmationDialog request={latest} />;
  return latest?.state === 'needs token' ? <TokenDialog request={latest} wrong={latest.wrong} /> : null;
}
