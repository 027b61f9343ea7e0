/** Reads POGEMA's files of maps: a YAML mapping from names to rows of text. */
import { matchName } from '../cell-names.ts';
import { formatFirstFew, quote } from '../format-values.ts';
import { nonBlankLines, readRows } from '../map-rows.ts';
import type { ParsedYaml } from '../parse-yaml.ts';
import { entriesOf } from '../parse-lenient.ts';
import type { LayoutOptions, PreparedLayout } from '../prepared-layout.ts';
import { type Problems, within } from '../problems.ts';
import { prepareMap } from '../square-layout.ts';

const MAX_LISTED_NAMES = 20;

/** Only `#` is a wall. The other marks say where agents may start or end, and a letter is one's start or target. */
const alphabet = (row: string): string => row.replace(/[!@$a-z]/gi, '.');

export function holdsNamedMaps(value: unknown): boolean {
  const entries = entriesOf(value) ?? [];
  return (
    entries.length > 0 && entries.every(([, rows]) => typeof rows === 'string' && /^\S*[.#!@$]\S*\s*(\n|$)/.test(rows))
  );
}

export function readNamedMap(
  { value, location }: ParsedYaml,
  options: LayoutOptions,
  problems: Problems,
): PreparedLayout {
  const maps = new Map(entriesOf(value));
  const names = [...maps.keys()];
  const wanted = options.name === undefined ? undefined : String(options.name);
  const name = wanted === undefined ? (names.length === 1 ? names[0] : undefined) : matchName(wanted, maps);
  if (name === undefined) {
    const cause =
      wanted === undefined ? `the file holds ${names.length} POGEMA maps` : `no map is named ${quote(wanted)}`;
    const listed = formatFirstFew(names.map(quote), MAX_LISTED_NAMES);
    problems.stop(
      { file: location.file },
      `${cause}. Pick one of ${listed}, with "name: NAME" in the layout or with --map NAME.`,
    );
  }
  const here = within(location, name);
  const lines = nonBlankLines(String(maps.get(name)), (index) => within(here, index));
  return prepareMap(readRows(lines, here, problems, alphabet), options, here, problems);
}
