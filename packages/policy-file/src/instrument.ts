/**
 * Inserts calls of the hooks in policy-module.ts into a policy's code. They count its steps, so that an endless loop ends with
 * an error in the same round on every machine. They also track where a value is returned or thrown, which no stack shows.
 */
import { SourceMap, type SourceMapPayload } from 'node:module';
import type { CompiledPolicy } from '@cellflow/scenario';
import remapping from '@jridgewell/remapping';
import { type Node, parse } from 'acorn';
import { simple } from 'acorn-walk';
import MagicString from 'magic-string';
import type { Bundle } from './bundle.ts';
import { HOOKS } from './policy-module.ts';
import { sourcePosition } from './source-position.ts';

export function instrument({ code, sourceMap }: Bundle): Pick<CompiledPolicy, 'code' | 'sourceMap' | 'positions'> {
  const map = new SourceMap(JSON.parse(sourceMap) as SourceMapPayload);
  const edited = new MagicString(code);
  const positions = new Map<string, number>();

  const positionOf = ({ loc }: Node): number => {
    const position = (loc && sourcePosition(map, loc.start.line, loc.start.column + 1)) ?? '';
    if (!positions.has(position)) positions.set(position, positions.size);
    return positions.get(position) ?? 0;
  };
  // Inner nodes are visited first, so each later wrapping goes around the earlier ones.
  const wrap = ({ start, end }: Node, before: string, after: string): void =>
    void edited.prependRight(start, before).appendLeft(end, after);
  const countLoop = ({ body }: { body: Node }): void => wrap(body, `{${HOOKS.loop}();`, '}');
  const trackValue = (statement: Node & { argument?: Node | null }): void => {
    if (statement.argument) wrap(statement.argument, ` ${HOOKS.value}(${positionOf(statement)},(`, '))');
  };

  simple(parse(code, { ecmaVersion: 'latest', locations: true, preserveParens: true }), {
    ForStatement: countLoop,
    ForInStatement: countLoop,
    ForOfStatement: countLoop,
    WhileStatement: countLoop,
    DoWhileStatement: countLoop,
    ReturnStatement: trackValue,
    ThrowStatement: trackValue,
    Function(node) {
      const enter = `${HOOKS.call}(${positionOf(node)})`;
      if (node.body.type === 'BlockStatement') edited.appendLeft(node.body.start + 1, `${enter};`);
      else wrap(node.body, `(${enter},${HOOKS.value}(${positionOf(node.body)},`, '))');
    },
  });
  const editMap = edited.generateMap({ hires: 'boundary' }).toString();
  return {
    code: edited.toString(),
    sourceMap: remapping([editMap, sourceMap], () => null, { excludeContent: true }).toString(),
    positions: [...positions.keys()],
  };
}
