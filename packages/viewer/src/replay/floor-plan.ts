import { at } from '@cellflow/base';
import { oneWayStepsOf, type Shape } from '@cellflow/geometry';
import { NO_CARGO } from '@cellflow/history';
import { buildCells, type Cell, initialState, type Policy } from '@cellflow/protocol';
import { runIdOf } from '@cellflow/runtime';
import { policyNamed, policyNamesOf, type Scenario, whyNoReplay, zonesOf } from '@cellflow/scenario';
import { firstPolicyOf, requirePolicy } from '@cellflow/simulator';
import { kindsOf } from '@cellflow/trace';
import * as z from 'zod';
import type { FloorPlan, KindHelp, PolicyHelp } from '../api.ts';
import { COMMON_LAYER_HELP, layerHelpOf } from './layers.ts';
import { pageY } from './scene-builder.ts';

/** The text comes from the message schema's descriptions, so the page can explain the messages of any policy. */
function helpFor(schema: z.ZodType): KindHelp {
  const inner = schema instanceof z.ZodNullable ? (schema.unwrap() as z.ZodType) : schema;
  const list = inner instanceof z.ZodReadonly ? inner.unwrap() : inner;
  const entry = list instanceof z.ZodArray ? list.element : list;
  const fields: Record<string, z.ZodType> = entry instanceof z.ZodObject ? entry.shape : {};
  return {
    meaning: schema.description ?? inner.description ?? '',
    fields: Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field.description ?? ''])),
  };
}

/** The inspection of any cell shows which optional fields a policy reports. */
function policyHelpOf(policy: Policy, anyCell: Cell, isReplayed: boolean): PolicyHelp {
  const sample = policy.inspect(anyCell, initialState(policy, anyCell, NO_CARGO, 1).state, String);
  const layers = [...policy.layers.map(layerHelpOf), ...COMMON_LAYER_HELP];
  return {
    kinds: Object.fromEntries(Object.entries(kindsOf(policy)).map(([kind, body]) => [kind, helpFor(body)])),
    // Only the heat maps can be made from the records alone.
    layers: layers.filter(({ style }) => isReplayed || style === 'heat'),
    reports: {
      waits: sample.waitsFor !== undefined,
      stepsAside: sample.stepsAsideTo !== undefined,
      heldSources: sample.holdsBack !== undefined,
      bends: sample.avoidsOtherColors === true,
    },
  };
}

/** `otherPolicies` are users' policies that the page may show beside the scenario's own. */
export function floorPlanOf(scenario: Scenario, otherPolicies: readonly Policy[] = []): FloorPlan {
  const anyCell = { ...at(buildCells(scenario), 0), sources: [] };
  const { floor, entities, colors, policy } = scenario;
  const helpOf = (each: Policy): PolicyHelp => policyHelpOf(each, anyCell, whyNoReplay(scenario) === null);
  const shapes = new Map<Shape, number>();
  for (const { shape } of floor.cells) if (!shapes.has(shape)) shapes.set(shape, shapes.size);
  return {
    run: runIdOf(scenario),
    policy,
    radius: entities.radius,
    speed: entities.speed,
    zones: zonesOf(scenario.speeds),
    oneWay: oneWayStepsOf(floor),
    singleEntity: floor.mode === 'single',
    shapes: [...shapes.keys()].map(({ polygon }) => polygon.map(({ x, y }) => [x, pageY(scenario, y)])),
    cells: floor.cells.map(({ name, center, shape, neighbors }) => ({
      name,
      center: [center.x, pageY(scenario, center.y)],
      shape: shapes.get(shape) ?? 0,
      neighbors: neighbors.map(({ id }) => id),
    })),
    colors: colors.map(({ name, sources, targets, priority, dwell }) => ({ name, sources, targets, priority, dwell })),
    ...helpOf(firstPolicyOf(scenario)),
    policies: Object.fromEntries([
      ...policyNamesOf(scenario).map((name) => [name, helpOf(requirePolicy(policyNamed(scenario, name)))] as const),
      ...otherPolicies.map((other) => [other.name, helpOf(other)] as const),
    ]),
  };
}
