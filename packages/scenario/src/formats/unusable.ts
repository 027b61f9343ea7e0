/** The formats that people bring and that hold no floor of cells. Naming one helps more than a list of unknown keys. */
import { extname } from 'node:path';

const LANES = 'It is a graph of lanes, and no floor: cellflow needs areas.';
const EXPORT = 'Export the areas that can be driven on as GeoJSON polygons.';

interface UnusableFormat {
  readonly name: string;
  readonly advice: string;
  /** It has all these keys at the top level, in lower case. */
  readonly keys?: readonly string[];
  readonly xmlRoot?: string;
  readonly extensions?: readonly string[];
}

const FORMATS: readonly UnusableFormat[] = [
  { name: 'a VDMA LIF layout', advice: LANES, keys: ['metainformation', 'layouts'], extensions: ['.lif'] },
  { name: 'an Open-RMF building map', advice: LANES, keys: ['levels'] },
  { name: 'a SUMO network', advice: LANES, xmlRoot: 'net' },
  { name: 'an OpenStreetMap extract', advice: EXPORT, xmlRoot: 'osm' },
  { name: 'a ROS occupancy map', advice: `It describes an image. ${EXPORT}`, keys: ['image', 'resolution'] },
  { name: 'Esri JSON', advice: EXPORT, keys: ['geometrytype', 'features'] },
  { name: 'TopoJSON', advice: EXPORT, keys: ['arcs', 'objects'] },
  { name: 'a KML file', advice: EXPORT, xmlRoot: 'kml' },
  { name: 'a drawing', advice: EXPORT, xmlRoot: 'svg', extensions: ['.dxf'] },
];

/** Why the file cannot be used, if it is in one of those formats. `keys` are its top-level keys, in lower case. */
export function whyUnusable(text: string, path: string | undefined, keys: ReadonlySet<string>): string | undefined {
  const extension = extname(path ?? '').toLowerCase();
  const root = text.trimStart().startsWith('<') ? /<(\w+)[\s>]/.exec(text)?.[1] : undefined;
  const format = FORMATS.find(
    (each) =>
      each.keys?.every((key) => keys.has(key)) === true ||
      each.extensions?.includes(extension) === true ||
      (root !== undefined && root === each.xmlRoot),
  );
  return format && `this is ${format.name}. ${format.advice}`;
}
