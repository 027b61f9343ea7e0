/** Kill and revive, with the token that they may need. */
import { signal } from '@preact/signals';
import type { CellCommand, CommandResult } from '../api.ts';
import { Refused, server } from './client.ts';
import { player } from './player.ts';

const STORED = 'cellflow.token';

export interface Ordered {
  readonly cell: number;
  readonly order: CellCommand;
}

export type Progress = Ordered &
  (
    | { readonly state: 'sent' }
    | { readonly state: 'answered'; readonly result: CommandResult }
    | { readonly state: 'failed'; readonly error: string }
    | { readonly state: 'needs token'; readonly wrong: boolean }
  );

/** Of the latest order. */
export const progress = signal<Progress | null>(null);

/** Takes the token itself, or the whole address that the observer printed. */
export function keepToken(text: string): void {
  const inAddress = new URLSearchParams(text.split('#')[1]).get('token');
  sessionStorage.setItem(STORED, inAddress ?? text.trim());
}

export async function give({ cell, order }: Ordered): Promise<void> {
  const token = sessionStorage.getItem(STORED) ?? '';
  progress.value = { cell, order, state: 'sent' };
  try {
    const result = await server.order(cell, order, encodeURIComponent(token));
    progress.value = { cell, order, state: 'answered', result };
    // Its effect is in the present, so that is where to look.
    if (player.mode.value !== 'live') player.toEnd();
  } catch (error) {
    progress.value =
      error instanceof Refused && error.status === 401
        ? { cell, order, state: 'needs token', wrong: token !== '' }
        : {
            cell,
            order,
            state: 'failed',
            error: error instanceof Refused ? error.message : 'The observer did not answer.',
          };
  }
}
