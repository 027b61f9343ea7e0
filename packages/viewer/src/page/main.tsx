import { render } from 'preact';
import { openContents, playground } from './client.ts';
import { App } from './panels/app.tsx';
import { player } from './player.ts';
import { startPlayground } from './playground/session.ts';
import { listenForShortcuts } from './shortcuts.ts';
import { failure, plan, pollStatus, status } from './state.ts';
import { applyTheme } from './theme.ts';
import { applyUrlState, consumeUrlState, syncUrlState } from './url-state.ts';

const urlState = consumeUrlState();
applyTheme();
listenForShortcuts();
render(<App />, document.body);

// Playback starts once there is a run to show.
const unsubscribe = status.subscribe((current) => {
  if (!current?.run || !plan.value) return;
  unsubscribe();
  void player.run();
  // A link cannot hold what has been done in the playground.
  if (playground) return;
  const floorPlan = plan.value;
  applyUrlState(urlState, floorPlan);
  syncUrlState();
  addEventListener('hashchange', () => applyUrlState(consumeUrlState(), floorPlan));
});

try {
  await openContents();
  if (playground) await startPlayground(playground);
  void pollStatus();
} catch (error) {
  failure.value = (error as Error).message;
}
