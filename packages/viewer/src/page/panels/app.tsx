import type { JSX } from 'preact';
import type { FloorPlan } from '../../api.ts';
import { isOneFile, playground } from '../client.ts';
import { FloorEditor } from '../playground/floor-editor.tsx';
import { PlaygroundBar } from '../playground/playground-bar.tsx';
import { drawing } from '../playground/session.ts';
import { SHORTCUTS } from '../shortcuts.ts';
import { activeSide, failure, generation, plan, reachable, selection, showsHelp, status, statuses } from '../state.ts';
import { CellPanel } from './cell-panel.tsx';
import { CommandDialog } from './command-controls.tsx';
import { EntityPanel } from './entity-panel.tsx';
import { Floors } from './floor-panel.tsx';
import { GridControls } from './grid-controls.tsx';
import { Header } from './header.tsx';
import { LayerBar } from './layer-bar.tsx';
import { Overview } from './overview.tsx';
import { PlaybackControls } from './playback-controls.tsx';
import { Problems } from './problems.tsx';
import { Dialog } from './widgets.tsx';

function Banner(): JSX.Element | null {
  const text = reachable.value
    ? (failure.value ?? statuses.value.find(({ warning }) => warning !== null)?.warning)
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
    <aside aria-label="Details" class={selected ? 'explains' : ''} tabIndex={-1}>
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

function Empty(): JSX.Element | null {
  if (isOneFile) return failure.value === null ? <p class="empty muted">Opening…</p> : null;
  return (
    status.value && (
      <div class="empty">
        <h2>Waiting for the grid</h2>
        <p>It will appear here as soon as its coordinator has started.</p>
      </div>
    )
  );
}

function Run({ plan }: { readonly plan: FloorPlan }): JSX.Element {
  return (
    <>
      <main>
        <Banner />
        {playground ? <PlaygroundBar controls={playground} /> : <GridControls plan={plan} />}
        <Problems />
        <Floors plan={plan} />
        <LayerBar plan={plan} />
      </main>
      <Inspector key={`${generation.value} ${activeSide.value}`} plan={plan} />
      <PlaybackControls plan={plan} />
    </>
  );
}

function Content(): JSX.Element {
  if (playground && drawing.value) {
    return (
      <main>
        <FloorEditor controls={playground} floor={drawing.value} />
      </main>
    );
  }
  if (plan.value) return <Run plan={plan.value} />;
  return (
    <main>
      <Banner />
      <Problems />
      <Empty />
    </main>
  );
}

export function App(): JSX.Element {
  return (
    <>
      <Header />
      <Content />
      <Help />
      <CommandDialog />
    </>
  );
}
