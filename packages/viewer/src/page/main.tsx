import { render } from 'preact';
import { App } from './panels/app.tsx';
import { player } from './player.ts';
import { listenToKeys } from './shortcuts.ts';
import { keepInTouch, plan, status } from './state.ts';
import { applyTheme } from './theme.ts';
import { goTo, keepAddress, takeAddress } from './url-state.ts';

const address = takeAddress();
applyTheme();
listenToKeys();
render(<App />, document.body);
void keepInTouch();

const stopWaiting = status.subscribe((now) => {
  if (!now?.run || !plan.value) return;
  stopWaiting();
  const run = plan.value;
  goTo(address, run);
  keepAddress();
  addEventListener('hashchange', () => goTo(takeAddress(), run));
  void player.run();
});
