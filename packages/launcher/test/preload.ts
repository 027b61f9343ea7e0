import { pathToFileURL } from 'node:url';

/** The environment in which every Node process first runs these scripts. A relative path starts at this folder. */
export const preloading = (...scripts) => ({
  NODE_OPTIONS: scripts
    .map((script) => `--import=${script.startsWith('/') ? pathToFileURL(script) : new URL(script, import.meta.url)}`)
    .join(' '),
});
