import type { JSX } from 'preact';
import type { FloorPlan } from '../../api.ts';
import { SHORTCUTS } from '../shortcuts.ts';
import { plan, reachable, selection, showsHelp, status } from '../state.ts';
import { CellPanel } from './cell-panel.tsx';
import { CommandDialog } from './command-controls.tsx';
import { EntityPanel } from './entity-panel.tsx';
import { FloorPanel } from './floor-panel.tsx';
import { GridControls } from './grid-controls.tsx';
import { Header } from './header.tsx';
import { Legend } from './legend.tsx';
import { Overview } from './overview.tsx';
import { PlaybackControls } from './playback-controls.tsx';
import { Problems } from './problems.tsx';
import { Dialog } from './widgets.tsx';

function Banner(): JSX.Element | null {
  const text = reachable.value
    ? status.value?.warning
    : 'The observer is not responding. The page will reconnect when it is back. If the run has ended, open its folder with cellflow view.';
  return text ? (
    <p class="banner" role="alert">
      {text}
    </p>
  ) : null;
}

function Inspector({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  const selected = selection.value;
  return (
    <aside aria-label="Details" tabIndex={-1}>
      {selected === null && <Overview plan={plan} />}
      {selected?.type === 'cell' && <CellPanel plan={plan} cell={selected.cell} />}
      {selected?.type === 'entity' && <EntityPanel id={selected.id} round={selected.round} />}
    </aside>
  );
}

function Help(): JSX.Element | null {
  if (!showsHelp.value) return null;
  return (
    <Dialog title="Keyboard shortcuts" onClose={() => (showsHelp.value = false)}>
      <dl class="shortcuts">
        {SHORTCUTS.map(([keys, meaning]) => (
          <div key={meaning}>
            <dt>{meaning}</dt>
            <dd>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}

export function App(): JSX.Element {
  const floorPlan = plan.value;
  return (
    <>
      <Header />
      <main>
        <Banner />
        {floorPlan && <GridControls plan={floorPlan} />}
        <Problems />
        {floorPlan ? (
          <>
            <FloorPanel plan={floorPlan} />
            <Legend plan={floorPlan} />
          </>
        ) : (
          status.value && (
            <div class="empty">
              <h2>Waiting for the grid</h2>
              <p>It will appear here as soon as its coordinator has started.</p>
            </div>
          )
        )}
      </main>
      {floorPlan && <Inspector plan={floorPlan} />}
      {floorPlan && <PlaybackControls plan={floorPlan} />}
      <Help />
      <CommandDialog />
    </>
  );
}
