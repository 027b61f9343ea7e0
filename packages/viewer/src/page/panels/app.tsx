import type { JSX } from 'preact';
import type { Plan } from '../../api.ts';
import { KEYS } from '../shortcuts.ts';
import { plan, reachable, selection, showsHelp, status } from '../state.ts';
import { CellPanel } from './cell-panel.tsx';
import { TokenDialog } from './command-controls.tsx';
import { EntityPanel } from './entity-panel.tsx';
import { Stage } from './floor-panel.tsx';
import { Header } from './header.tsx';
import { Legend } from './legend.tsx';
import { Overview } from './overview.tsx';
import { Transport } from './playback-controls.tsx';
import { Dialog } from './widgets.tsx';

function Banner(): JSX.Element | null {
  const text = reachable.value
    ? status.value?.warning
    : 'The observer does not answer; the page will carry on when it does. If the run has ended, open its folder with cellflow view.';
  return text ? (
    <p class="banner" role="alert">
      {text}
    </p>
  ) : null;
}

function Inspector({ plan }: { readonly plan: Plan }): JSX.Element {
  const chosen = selection.value;
  return (
    <aside aria-label="Details" tabIndex={-1}>
      {chosen === null && <Overview plan={plan} />}
      {chosen?.type === 'cell' && <CellPanel plan={plan} cell={chosen.cell} />}
      {chosen?.type === 'entity' && <EntityPanel id={chosen.id} round={chosen.round} />}
    </aside>
  );
}

function Help(): JSX.Element | null {
  if (!showsHelp.value) return null;
  return (
    <Dialog title="Keyboard shortcuts" onClose={() => (showsHelp.value = false)}>
      <dl class="keys">
        {KEYS.map(([keys, meaning]) => (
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
  const run = plan.value;
  return (
    <>
      <Header />
      <main>
        <Banner />
        {run ? (
          <>
            <Stage plan={run} />
            <Legend />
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
      {run && <Inspector plan={run} />}
      {run && <Transport plan={run} />}
      <Help />
      <TokenDialog />
    </>
  );
}
