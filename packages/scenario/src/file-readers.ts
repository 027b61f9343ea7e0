/** Reads the files that a scenario names. */
import type { FileReaders } from './build.ts';
import { looksLikeJson, parseJson } from './formats/json.ts';
import { readScen } from './formats/moving-ai.ts';
import { type FloorFile, recognize, type ScenarioFile } from './formats/recognize.ts';
import { readAgentFlows } from './formats/robot-runners.ts';
import { prepareLayout } from './layout.ts';
import type { LayoutOptions, PreparedLayout } from './prepared-layout.ts';
import { type Problems, within } from './problems.ts';
import { readText } from './read-text.ts';

/** Of a scenario, it takes the floor: the layout, the one-way sides, the walls and the zones. */
export function readFloor(found: FloorFile | ScenarioFile, options: LayoutOptions, problems: Problems): PreparedLayout {
  if ('read' in found) {
    if (options.name !== undefined && found.format !== 'named-maps')
      problems.stop(
        within(options.location, 'name'),
        'this picks one of several maps, and the file holds one floor. Remove it.',
      );
    return found.read(options, problems);
  }
  const { draft, location } = found;
  const {
    name = draft.layout.name,
    tile = draft.layout.tile,
    origin = draft.layout.origin,
    lonlat = draft.layout.lonlat,
  } = options;
  const layout = { ...draft.layout, name, tile, origin, lonlat };
  const prepared = prepareLayout(layout, within(location, 'layout'), problems, (_file, inner) =>
    problems.stop(
      within(inner.location, 'file'),
      'this scenario is named as a layout, and names a file itself. Name that file instead.',
    ),
  );
  return { ...prepared, rules: { ...draft, location } };
}

export const FILE_READERS: Omit<FileReaders, 'warn'> = {
  readText,
  readLayoutFile: (file, options, problems) =>
    readFloor(recognize(readText(file, within(options.location, 'file')), file, 'floor'), options, problems),
  readFlows(flows, prepared, location, problems) {
    const { file, take, ...supply } = flows;
    const text = readText(file, within(location, 'file'));
    const isInstance = looksLikeJson(text);
    const kind = isInstance ? 'an instance' : 'a .scen file';
    const grid =
      prepared.grid ?? problems.stop(location, `${kind} names squares, but this floor has none. Use colors instead.`);
    if (!isInstance) return readScen(text, flows, grid, problems);
    return readAgentFlows(parseJson(text, file), take, grid, problems).map((color) => ({ ...color, ...supply }));
  },
};
