// Regenerates scenario.schema.json and the tables of docs/scenarios.md. Run it with `npm run reference`.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { referenceTables, scenarioJsonSchema } from '@cellflow/scenario';
import { format, resolveConfig } from 'prettier';

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

async function write(filepath: string, text: string): Promise<void> {
  writeFileSync(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
}

await write(inProject('scenario.schema.json'), JSON.stringify(scenarioJsonSchema(), null, 2));

const page = inProject('docs/scenarios.md');
const tables = referenceTables();
await write(
  page,
  readFileSync(page, 'utf8').replace(
    /<!-- generated: (\w+) -->.*?<!-- end -->/gs,
    (_, name: string) => `<!-- generated: ${name} -->\n\n${tables[name]}\n\n<!-- end -->`,
  ),
);
