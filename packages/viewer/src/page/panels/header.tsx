import { Keyboard, Moon, Search, Sun } from 'lucide-preact';
import type { JSX, TargetedEvent } from 'preact';
import { counted } from '../format.ts';
import { player } from '../player.ts';
import { plan, reachable, selectCell, selection, showsHelp, status } from '../state.ts';
import { isDark, toggleTheme } from '../theme.ts';
import { IconButton } from './widgets.tsx';

/** A grid that is this quiet is waiting for something, whatever its period. */
const QUIET_MS = 5000;

function runtimeState(): readonly [tone: 'good' | 'plain' | 'bad', text: string] {
  const now = status.value;
  if (!reachable.value) return ['bad', 'Reconnecting'];
  if (!now || now.grid === 'waiting') return ['plain', 'Waiting for the grid'];
  if (now.grid === 'unreachable') return ['bad', 'Grid unreachable'];
  if (now.loading) return ['plain', 'Reading the history'];
  if (now.grid === 'recorded') return ['plain', 'Recorded run'];
  if (now.round === 0) return ['plain', 'Cells are starting'];
  if (now.quietMs > QUIET_MS) return ['plain', 'Waiting for a round'];
  return player.mode.value === 'live' ? ['good', 'Live'] : ['plain', 'Showing the past'];
}

function find(event: TargetedEvent<HTMLFormElement>): void {
  event.preventDefault();
  const field = event.currentTarget.querySelector('input');
  if (!field) return;
  const text = field.value.trim();
  const name = text.replace(/^\[?(\d+)[\s,]+(\d+)\]?$/, '$1-$2');
  const cell = plan.value?.cells.findIndex((other) => other.name === name) ?? -1;
  const scene = player.scene.value;
  if (cell >= 0) {
    selectCell(cell);
  } else if (scene?.entities.some(([id]) => id === text)) {
    selection.value = { type: 'entity', id: text, round: scene.round };
  } else {
    field.setCustomValidity('No cell has that name, and no entity on the floor.');
    field.reportValidity();
    return;
  }
  field.value = '';
  document.querySelector<HTMLElement>('.floor')?.focus();
}

export function Header(): JSX.Element {
  const [tone, text] = runtimeState();
  const run = plan.value;
  return (
    <header>
      <img src="icon.svg" alt="" width="22" height="22" />
      <h1>cellflow</h1>
      <span class={`badge ${tone}`} role="status">
        {text}
      </span>
      <span class="about">
        {run && `${counted(run.cells.length, 'cell')} · ${counted(run.colors.length, 'color')} · policy ${run.policy}`}
      </span>
      <form role="search" onSubmit={find}>
        <Search size={14} aria-hidden="true" />
        <input
          type="search"
          aria-label="Find a cell or an entity"
          placeholder="Find a cell or an entity"
          autocomplete="off"
          onInput={({ currentTarget }) => currentTarget.setCustomValidity('')}
        />
      </form>
      <IconButton icon={Keyboard} label="Keyboard shortcuts" onClick={() => (showsHelp.value = true)} />
      <IconButton
        icon={isDark.value ? Sun : Moon}
        label={isDark.value ? 'Light theme' : 'Dark theme'}
        onClick={toggleTheme}
      />
    </header>
  );
}
