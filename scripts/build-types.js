// Writes the declarations of the public entry. They name nothing outside it, so each file can be made by itself.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import typescript from 'typescript';

const root = join(import.meta.dirname, '..');

/** By file name, for the entry and the files that it exports from. */
export function declarations(compilerOptions = {}) {
  const files = new Map([['index', '']]);
  for (const name of files.keys()) {
    const source = readFileSync(join(root, 'packages/api/src', `${name}.ts`), 'utf8');
    const { outputText, diagnostics } = typescript.transpileDeclaration(source, {
      compilerOptions,
      reportDiagnostics: true,
    });
    if (diagnostics.length > 0 || outputText.includes('@cellflow/'))
      throw new Error(`The types of ${name}.ts do not stand alone.`);
    files.set(name, outputText.replaceAll(".ts';", ".js';"));
    for (const [, other] of outputText.matchAll(/from '\.\/(.+)\.ts'/g)) if (!files.has(other)) files.set(other, '');
  }
  return files;
}

export function writeDeclarations() {
  mkdirSync(join(root, 'dist/types'), { recursive: true });
  for (const [name, text] of declarations()) writeFileSync(join(root, 'dist/types', `${name}.d.ts`), text);
}
