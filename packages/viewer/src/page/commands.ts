/** Sends commands to the grid, with the token that they may need. */
import { computed, signal } from '@preact/signals';
import type { Command, CommandResult } from '../api.ts';
import { HttpError, playground, postCommand } from './client.ts';
import { player } from './player.ts';
import { simulateCommand } from './playground/session.ts';
import { isSimulated, reachable, status } from './state.ts';

const TOKEN_STORAGE_KEY = 'cellflow.token';

export interface CommandRequest extends Command {
  /** The cell whose panel shows the outcome. Without one, it is shown above the floor. */
  readonly cell?: number;
}

export type CommandProgress = CommandRequest &
  (
    | { readonly state: 'unconfirmed' | 'sent' }
    | { readonly state: 'answered'; readonly result: CommandResult }
    | { readonly state: 'failed'; readonly error: string }
    | { readonly state: 'needs token'; readonly wrong: boolean }
  );

/** The progress of the latest command. */
export const commandProgress = signal<CommandProgress | null>(null);

/** False for a recorded run, while the page is still reading a live one's past, and while no coordinator answers. */
export const takesCommands = computed(
  () => isSimulated.value || (status.value?.grid === 'live' && !status.value.loading && status.value.settings !== null),
);
export const isBusy = computed(() => !reachable.value || commandProgress.value?.state === 'sent');

/** `text` is either the token itself or the whole URL that the observer printed. */
export function saveToken(text: string): void {
  const tokenInUrl = new URLSearchParams(text.split('#')[1]).get('token');
  sessionStorage.setItem(TOKEN_STORAGE_KEY, tokenInUrl ?? text.trim());
}

export async function sendCommand({ action, arguments: words, cell }: CommandRequest): Promise<void> {
  const request = { action, arguments: words, cell };
  commandProgress.value = { ...request, state: 'sent' };
  if (playground) {
    commandProgress.value = await simulateCommand(playground, { action, arguments: words }).then(
      () => null,
      (error: unknown) => ({ ...request, state: 'failed', error: (error as Error).message }),
    );
    return;
  }
  const token = sessionStorage.getItem(TOKEN_STORAGE_KEY) ?? '';
  try {
    const result = await postCommand({ action, arguments: words }, encodeURIComponent(token));
    commandProgress.value = { ...request, state: 'answered', result };
    // The command takes effect on the live grid, so go to the latest round.
    if (player.mode.value !== 'live') player.seekToEnd();
  } catch (error) {
    commandProgress.value =
      error instanceof HttpError && error.status === 401
        ? { ...request, state: 'needs token', wrong: token !== '' }
        : {
            ...request,
            state: 'failed',
            error: error instanceof HttpError ? error.message : 'The observer did not respond.',
          };
  }
}

/** Sends the command, or first asks the user if it cannot be undone. */
export function giveCommand(request: CommandRequest): void {
  if (isBusy.value) return;
  if (!playground && (request.action === 'clear' || request.action === 'drain'))
    commandProgress.value = { ...request, state: 'unconfirmed' };
  else void sendCommand(request);
}
