// Writes the pages that are made from the code: the commands from their definitions, the messages from their schemas.
//
//   npm run reference
import { writeFileSync } from 'node:fs';
import { createProgram } from '@cellflow/cli';
import { deliverySchema } from '@cellflow/history';
import { policies } from '@cellflow/protocol';
import { acceptedSchema, envelopeSchema, refusedSchema, runtimeKinds, submitRequestSchema } from '@cellflow/runtime';
import { format, resolveConfig } from 'prettier';
import * as z from 'zod';

const cell = (text = '') => text.replaceAll('|', '\\|');
const table = (heads, rows) =>
  [heads, heads.map(() => '---'), ...rows].map((row) => `| ${row.map(cell).join(' | ')} |`).join('\n');

function commandsPage() {
  const program = createProgram(() => {});
  const help = program.createHelp();
  const sections = program.commands.map((command) => {
    const rows = [
      ...command.registeredArguments.map((argument) => [`\`${argument.name()}\``, help.argumentDescription(argument)]),
      ...command.options.map((option) => [`\`${option.flags}\``, help.optionDescription(option)]),
    ];
    const summary = command.description().replace(/^./, (first) => first.toUpperCase());
    return `## ${command.name()}\n\n\`${help.commandUsage(command)}\`\n\n${summary}.\n\n${table(['Argument', 'Meaning'], rows)}`;
  });
  return `# Commands

In a checkout, \`cellflow\` is \`npx cellflow\`. Every command has \`--help\`, with examples. Results go to standard output, and
progress and logs to standard error. This page is made by \`npm run reference\`.

${table(
  ['Exit code', 'Meaning'],
  [
    ['0', 'Fine. Entities stranded by a crash are fine too'],
    ['1', 'An invariant broke, a replay differs, or the run failed'],
    ['2', 'Bad input'],
    ['3', 'Jammed after a drain'],
  ],
)}

${sections.join('\n\n')}
`;
}

function typeOf(schema) {
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(' or ');
  if (schema.enum) return schema.enum.map((value) => `\`${value}\``).join(', ');
  if ('const' in schema) return `\`${schema.const}\``;
  if (schema.type === 'array')
    return schema.items?.anyOf ? `list of (${typeOf(schema.items)})` : `list of ${typeOf(schema.items ?? {})}`;
  return [schema.type ?? 'any'].flat().join(' or ');
}

const notNull = (schema) => schema.anyOf?.find(({ type }) => type !== 'null') ?? schema;

/** A row for each field, and for each field of those that are objects. */
function fieldRows(schema, prefix = '') {
  const plain = notNull(schema);
  if (plain.items) return fieldRows(plain.items, prefix.replace(/\.$/, '[].'));
  return Object.entries(plain.properties ?? {}).flatMap(([name, field]) => [
    [
      `\`${prefix}${name}\``,
      typeOf(field) + (plain.required?.includes(name) ? '' : ', optional'),
      field.description ?? notNull(field).description,
    ],
    ...fieldRows(field, `${prefix}${name}.`),
  ]);
}

function section(title, schema) {
  const json = z.toJSONSchema(schema);
  return `### ${title}\n\n${json.description ?? notNull(json).description ?? ''}\n\n${table(['Field', 'Type', 'Meaning'], fieldRows(json))}`;
}

const kindSections = (kinds) =>
  Object.entries(kinds)
    .map(([kind, schema]) => section(`\`${kind}\``, schema))
    .join('\n\n');

function messagesPage() {
  const policySections = Object.entries(policies).map(
    ([name, { noteKinds, steps }]) =>
      `## Between cells, under \`${name}\`\n\n${kindSections({ ...noteKinds, ...steps })}`,
  );
  return `# Messages

Made from the schemas by \`npm run reference\`. The [architecture](architecture.md) tells when each is sent.

## Outside traffic

JSON in UTF-8. These are for your programs, and stay as they are; [outside traffic](outside-traffic.md) has the subjects.

${section('An offer', submitRequestSchema)}

${section('Its acceptance', acceptedSchema)}

${section('Its refusal', refusedSchema)}

${section('A delivery', deliverySchema)}

## The rounds

MessagePack, on \`cellflow.GRID.to.ID\` for a cell and \`cellflow.GRID.to.coordinator\`. Cells are numbered from 0 in the
floor's order. These are for reading traces: they may change with the protocol version.

${section('The envelope', envelopeSchema)}

${kindSections(runtimeKinds)}

${policySections.join('\n\n')}
`;
}

/** By path from the project's root. */
export async function referencePages() {
  const pages = { 'docs/commands.md': commandsPage(), 'docs/messages.md': messagesPage() };
  for (const [filepath, text] of Object.entries(pages))
    pages[filepath] = await format(text, { ...(await resolveConfig(filepath)), filepath });
  return pages;
}

if (process.argv[1] === import.meta.filename) {
  for (const [path, text] of Object.entries(await referencePages())) writeFileSync(path, text);
}
