import { Keyboard, Moon, Search, Sun } from 'lucide-preact';
import type { JSX, TargetedEvent } from 'preact';
import type { Problem } from '../../api.ts';
import { isOneFile, playground } from '../client.ts';
import { formatCount, formatNumber } from '../format.ts';
import { player } from '../player.ts';
import { firstRound, plan, problems, reachable, selectCell, selection, showsHelp, status } from '../state.ts';
import { isDark, toggleTheme } from '../theme.ts';
import { IconButton } from './widgets.tsx';

/** When a round is overdue by this long, the grid is shown as waiting. */
const STALLED_AFTER_MS = 5000;

/** In a page that is one file, it is a data URL. */
const ICON_URL = document.querySelector<HTMLLinkElement>('link[rel=icon]')?.href;

const PROBLEM_BADGES: Readonly<Record<string, string>> = {
  jam: 'Jammed',
  'no-route': 'No route',
  'blocked-source': 'Source shut',
  'no-coordinator': 'No coordinator',
};

export const problemBadge = ({ kind }: Problem): string => PROBLEM_BADGES[kind] ?? 'Needs attention';

function statusBadge(): readonly [tone: 'good' | 'plain' | 'bad', text: string] {
  const current = status.value;
  if (playground) return ['plain', 'Simulated'];
  if (isOneFile)
    return ['plain', firstRound.value > 0 ? `From round ${formatNumber(firstRound.value)} on` : 'Recorded run'];
  if (!reachable.value) return ['bad', 'Reconnecting'];
  if (!current || current.grid === 'waiting') return ['plain', 'Waiting for the grid'];
  if (current.grid === 'unreachable') return ['bad', 'Grid unreachable'];
  if (current.loading) return ['plain', 'Reading the history'];
  if (current.grid === 'recorded') return ['plain', 'Recorded run'];
  const [problem] = problems.value;
  if (problem) return ['bad', problemBadge(problem)];
  if (current.round === 0) return ['plain', 'Cells are starting'];
  if (current.settings?.paused) return ['plain', 'Grid paused'];
  if (current.quietMs > STALLED_AFTER_MS + (current.settings?.periodMs ?? 0)) return ['plain', 'Waiting for a round'];
  return player.mode.value === 'live' ? ['good', 'Live'] : ['plain', 'Showing the past'];
}

function submitSearch(event: TargetedEvent<HTMLFormElement>): void {
  event.preventDefault();
  const field = event.currentTarget.querySelector('input');
  if (!field) return;
  const text = field.value.trim();
  // Accept "[4, 3]" and "4 3" for the cell named "4-3".
  const name = text.replace(/^\[?(\d+)[\s,]+(\d+)\]?$/, '$1-$2');
  const cell = plan.value?.cells.findIndex((other) => other.name === name) ?? -1;
  const scene = player.scene.value;
  if (cell >= 0) {
    selectCell(cell);
  } else if (scene?.entities.some(([id]) => id === text)) {
    selection.value = { type: 'entity', id: text, round: scene.round };
  } else {
    field.setCustomValidity('No cell, and no entity on the floor, has that name.');
    field.reportValidity();
    return;
  }
  field.value = '';
  document.querySelector<HTMLElement>('.floor')?.focus();
}

export function Header(): JSX.Element {
  const [tone, text] = statusBadge();
  const floorPlan = plan.value;
  return (
    <header>
      <img src={ICON_URL} alt="" width="22" height="22" />
      <h1>cellflow</h1>
      <span class={`badge ${tone}`} role="status">
        {text}
      </span>
      <span class="run-summary">
        {floorPlan &&
          `${formatCount(floorPlan.cells.length, 'cell')} · ${formatCount(floorPlan.colors.length, 'color')} · policy ${player.policy.value ?? floorPlan.policy}`}
      </span>
      <form role="search" onSubmit={submitSearch}>
        <Search size={14} aria-hidden="true" />
        <input
          type="search"
          aria-label="Find a cell or an entity"
          placeholder="Find a cell or an entity"
          autocomplete="off"
          onInput={({ currentTarget }) => currentTarget.setCustomValidity('')}
        />
      </form>
      <IconButton
        class="needs-keyboard"
        icon={Keyboard}
        label="Keyboard shortcuts"
        onClick={() => (showsHelp.value = true)}
      />
      <IconButton
        icon={isDark.value ? Sun : Moon}
        label={isDark.value ? 'Light theme' : 'Dark theme'}
        onClick={toggleTheme}
      />
    </header>
  );
}
