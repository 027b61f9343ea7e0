/** Puts the bundled page, its worker and its contents into one HTML file that loads nothing. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assert } from '@cellflow/base';
import type { Contents } from './contents.ts';

export interface StandalonePage {
  readonly html: string;
  readonly contentSecurityPolicy: string;
}

const hashSource = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** With no `<` in it, no text can end the element that holds the JSON. */
const asJsonElement = (id: string, value: unknown): string =>
  `<script type="application/json" id="${id}">${JSON.stringify(value).replaceAll('<', '\\u003c')}</script>`;

function replaceOnce(text: string, old: string | RegExp, replacement: string): string {
  const replaced = text.replace(old, () => replacement);
  assert(replaced !== text, `the bundled page has ${String(old)}`);
  return replaced;
}

/** `pageFolder` holds the bundled page. */
export function standalonePage(pageFolder: string, contents: Contents): StandalonePage {
  const read = (name: string): string =>
    readFileSync(join(pageFolder, name), 'utf8')
      .replaceAll('\r\n', '\n')
      .replace(/^\/[/*]# sourceMappingURL=.*$/m, '');
  const dataUrl = (name: string, type: string): string =>
    `data:${type};base64,${readFileSync(join(pageFolder, name), 'base64')}`;

  const script = read('main.js');
  assert(!/<\/script|<!--/i.test(script), 'the bundled script can stand in an HTML element');
  const style = read('style.css').replace(/url\("?\.\/([\w-]+\.woff2)"?\)/g, (_, name: string) => {
    return `url(${dataUrl(name, 'font/woff2')})`;
  });
  const runsOwnCode = contents.type === 'playground' && contents.ownPolicies.length > 0;
  const contentSecurityPolicy = [
    "default-src 'none'",
    `script-src ${hashSource(script)}${runsOwnCode ? " 'unsafe-eval'" : ''}`,
    `style-src ${hashSource(style)}`,
    'worker-src blob:; img-src data:; font-src data:',
    "base-uri 'none'; form-action 'none'",
  ].join('; ');

  const meta = `<meta http-equiv="Content-Security-Policy" content="${contentSecurityPolicy}" />`;
  const elements = [
    asJsonElement(contents.type, contents),
    asJsonElement('worker', read('worker.js')),
    `<script type="module">${script}</script>`,
    `<script type="text/plain" id="licences">\n${read('licences.txt').replace(/<(?=[/!])/g, '< ')}</script>`,
  ];
  let html = replaceOnce(read('index.html'), '<title>', `${meta}\n    <title>`);
  html = replaceOnce(html, '"icon.svg"', `"${dataUrl('icon.svg', 'image/svg+xml')}"`);
  html = replaceOnce(html, /<link rel="stylesheet"[^>]*>/, `<style>${style}</style>`);
  html = replaceOnce(html, '<script type="module" src="main.js"></script>', elements.join('\n'));
  return { html, contentSecurityPolicy };
}
