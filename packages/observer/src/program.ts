/** The entry point of the observer process that `cellflow up` starts. `ObserverSupervisor` is its parent. */
import { runAsChild } from '@cellflow/launcher';
import { Observer, type ObserverSettings } from './observer.ts';

let running: Observer | undefined;

runAsChild(
  (settings: ObserverSettings, ready, notify) => {
    const observer = new Observer(settings, { info: notify, warn: notify });
    running = observer;
    return observer.run(() => ready(observer.listening));
  },
  () => (running ? running.stop() : process.exit(0)),
);
