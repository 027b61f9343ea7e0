// Bundles the viewer: its page with every asset, and the observer that `up` starts to serve it.
import { bundle, forNode } from './bundle.js';

await bundle({ ...forNode, entryPoints: { observer: 'packages/observer/src/program.ts' } });

await bundle({
  entryPoints: ['index.html', 'icon.svg', 'style.css', 'main.tsx'].map((name) => `packages/viewer/src/page/${name}`),
  outdir: 'dist/page',
  platform: 'browser',
  target: 'es2023',
  minify: true,
  loader: { '.html': 'copy', '.svg': 'copy', '.woff2': 'file' },
  assetNames: '[name]',
});
