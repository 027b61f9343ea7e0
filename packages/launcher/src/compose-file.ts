/** Generates the Compose file for a scenario, with a container for each cell. */
import { packPolicy } from '@cellflow/policy-file';
import { cellService, requireLiveScenario } from '@cellflow/runtime';
import { type CompiledPolicy, InputError, type Scenario } from '@cellflow/scenario';
import { stringify } from 'yaml';

/** A Linux bridge has 1,024 ports. */
const MAX_CONTAINERS = 1000;
/** The scenario is passed in an environment variable, which Linux limits to 128 KiB. */
const MAX_SCENARIO_BYTES = 120_000;

/** Where a container finds the user's policy. */
const POLICY_PATH = '/policy.json';

export interface ComposeOptions {
  /** The folder that contains `deploy/Dockerfile`, relative to the Compose file. */
  readonly context: string;
  /** Use three NATS servers with a replicated journal, and add a standby coordinator. */
  readonly cluster?: boolean;
}

/** Compose would read an unescaped dollar sign as the start of a variable. */
const escapeDollars = (text: string): string => text.replaceAll('$', () => '$$');

function scenarioBlock({ document }: Scenario): string {
  const fields = Object.entries(document).map(([key, value]) => {
    const options = { collectionStyle: 'flow', flowCollectionPadding: false, lineWidth: 0 } as const;
    return `      ${key}: ${stringify(value, { ...options, blockQuote: false, defaultStringType: 'QUOTE_DOUBLE', defaultKeyType: 'PLAIN', doubleQuotedAsJSON: true })}`;
  });
  const text = fields.join('');
  if (Buffer.byteLength(text) <= MAX_SCENARIO_BYTES) return escapeDollars(text);
  throw new InputError(
    `The scenario takes ${Buffer.byteLength(text)} bytes, and a Compose file can pass at most ${MAX_SCENARIO_BYTES}. Use \`cellflow up\`.`,
  );
}

/** The parts of the file that give every container the user's policy, as it is now. */
function policyParts(compiled: CompiledPolicy | undefined): Record<'flags' | 'service' | 'config', string> {
  if (!compiled) return { flags: '', service: '', config: '' };
  return {
    flags: `, --policy, ${POLICY_PATH}`,
    // Compose replaces a container when its labels change, but not always when a config does.
    service: `  configs: [{ source: policy, target: ${POLICY_PATH} }]\n  labels: { cellflow.policy: '${compiled.hash}' }\n`,
    config: `\n# The policy, compiled. After an edit of its source, write this file again.\nconfigs:\n  policy:\n    content: |\n      ${escapeDollars(packPolicy(compiled))}\n`,
  };
}

function serverService(name: string, index: number, all: readonly string[]): string {
  const clustered = all.length > 1;
  const flags = clustered ? `/credentials/cluster.conf, -n, ${name}` : '/credentials/nats.conf';
  const ports = index === 0 ? "\n    ports: ['127.0.0.1:${CELLFLOW_NATS_PORT:-4222}:4222']" : '';
  return `  ${name}:
    image: \${NATS_IMAGE:-nats:2.12}
    command: [-c, ${flags}, -js, -sd, /journal/${name}]
    user: '1000:1000'
    depends_on: *setup
    volumes: ['credentials:/credentials:ro', 'journal:/journal']${ports}
`;
}

function coordinatorService(name: string, replicas: number, policyFlags: string): string {
  const flags = (replicas > 1 ? `, --replicas, '${replicas}'` : '') + policyFlags;
  return `  ${name}:
    <<: *cellflow
    command: [coordinator, --period, '\${CELLFLOW_PERIOD:-100}', --suspect-after, '\${CELLFLOW_SUSPECT_AFTER:-auto}'${flags}]
`;
}

export function composeFile(scenario: Scenario, { context, cluster = false }: ComposeOptions): string {
  const { cells } = scenario.floor;
  if (cells.length > MAX_CONTAINERS) {
    throw new InputError(
      `The floor has ${cells.length} cells, and a Docker network takes ${MAX_CONTAINERS} containers. Use \`cellflow up --cells-per-process N\` or \`cellflow sim\`.`,
    );
  }
  requireLiveScenario(scenario);
  const servers = cluster ? ['nats-1', 'nats-2', 'nats-3'] : ['nats'];
  const coordinators = cluster ? ['coordinator', 'standby'] : ['coordinator'];
  const policy = policyParts(scenario.loadedPolicy?.compiled);
  const url = servers.map((name) => `nats://${name}:4222`).join(',');

  return `# Written by \`cellflow compose${cluster ? ' --cluster' : ''}\`.
#
#   docker compose up                  start the grid; the observer's log gives the viewer's address
#   docker compose kill SERVICE        crash a cell, the coordinator or the server
#   docker compose start SERVICE       bring it back
#   docker compose down                stop; the next \`up\` resumes, unless you add --volumes

x-setup: &setup
  setup: { condition: service_completed_successfully }

x-cellflow: &cellflow
  image: \${CELLFLOW_IMAGE:-cellflow}
  pull_policy: never
  init: true
  # On an offline host, a DNS lookup of a dead server would otherwise outlast the time a container is given to stop.
  dns_opt: ['timeout:1']
  depends_on: *setup
  volumes: ['credentials:/credentials:ro']
${policy.service}  environment: &environment
    CELLFLOW_NATS_URL: ${url}
    CELLFLOW_NATS_TOKEN_FILE: /credentials/token
    CELLFLOW_SCENARIO: |
${scenarioBlock(scenario)}
volumes:
  credentials:
  journal:
  run:

services:
  # Builds the image, creates a NATS credential unless the volume already has one, and exits.
  setup:
    image: \${CELLFLOW_IMAGE:-cellflow}
    pull_policy: build
    build:
      context: ${escapeDollars(JSON.stringify(context))}
      dockerfile: deploy/Dockerfile
      args:
        NODE_IMAGE: \${NODE_IMAGE:-node:22-bookworm-slim}
    entrypoint: [node, /app/deploy/setup.js, /credentials${cluster ? `, ${servers.join(', ')}` : ''}]
    network_mode: none
    volumes: ['credentials:/credentials', 'journal:/journal']

${servers.map(serverService).join('\n')}
${coordinators.map((name) => coordinatorService(name, servers.length, policy.flags)).join('\n')}
  observer:
    <<: *cellflow
    command: [observer, --nats, '${url}', --host, 0.0.0.0, --allow-host, observer, --port, '8080', --out, /data${policy.flags}]
    environment:
      <<: *environment
      CELLFLOW_RUN: /data
    volumes: ['credentials:/credentials:ro', 'run:/data']
    ports: ['127.0.0.1:\${CELLFLOW_VIEWER_PORT:-8080}:8080']

${cells.map(({ name }) => `  ${cellService(name)}: { <<: *cellflow, command: [cell, '${name}'${policy.flags}] }\n`).join('')}${policy.config}`;
}
