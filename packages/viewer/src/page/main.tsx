import { render } from 'preact';
import { goTo, keepAddress, takeAddress } from './address.ts';
import { listenToKeys } from './keys.ts';
import { App } from './panels/app.tsx';
import { player } from './player.ts';
import { keepInTouch, plan, status } from './state.ts';
import { applyTheme } from './theme.ts';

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
