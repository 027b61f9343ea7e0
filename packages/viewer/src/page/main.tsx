import { render } from 'preact';
import { App } from './panels/app.tsx';
import { player } from './player.ts';
import { listenForShortcuts } from './shortcuts.ts';
import { plan, pollStatus, status } from './state.ts';
import { applyTheme } from './theme.ts';
import { applyUrlState, consumeUrlState, syncUrlState } from './url-state.ts';

const urlState = consumeUrlState();
applyTheme();
listenForShortcuts();
render(<App />, document.body);
void pollStatus();

// Playback starts once the server has a run to show.
const unsubscribe = status.subscribe((current) => {
  if (!current?.run || !plan.value) return;
  unsubscribe();
  const floorPlan = plan.value;
  applyUrlState(urlState, floorPlan);
  syncUrlState();
  addEventListener('hashchange', () => applyUrlState(consumeUrlState(), floorPlan));
  void player.run();
});
