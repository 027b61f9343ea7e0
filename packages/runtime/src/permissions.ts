/** The least NATS permissions for each role in a grid. */
import { COORDINATOR } from './wire/messages.ts';
import { Subjects } from './wire/subjects.ts';

/** Where clients receive the replies to their requests. */
const INBOXES = '_INBOX.>';

interface Role {
  readonly description: string;
  readonly publish: readonly string[];
  readonly subscribe: readonly string[];
  readonly denySubscribe?: readonly string[];
}

function rolesOf(subjects: Subjects): Readonly<Record<string, Role>> {
  const journal = [subjects.stream, subjects.partStream];
  const outcomeStreams = [subjects.deliveryStream, subjects.removalStream];
  const streams = [...journal, ...outcomeStreams];
  const api = (operations: readonly string[], names: readonly string[]): string[] =>
    operations.flatMap((operation) => names.map((name) => `$JS.API.STREAM.${operation}.${name}`));
  const readJournal = [...api(['INFO'], [subjects.stream]), ...api(['MSG.GET'], journal)];
  const manageStreams = [
    '$JS.API.INFO',
    ...api(['INFO', 'CREATE', 'UPDATE', 'MSG.GET'], streams),
    ...api(['PURGE'], journal),
  ];
  return {
    cell: {
      description: '`cellflow cell`: talks to its neighbors and the coordinator, and answers probes',
      publish: [subjects.allMessages, INBOXES],
      subscribe: [subjects.allMessages, subjects.probe('*', '*'), subjects.crash('*')],
      denySubscribe: [subjects.inbox(COORDINATOR)],
    },
    coordinator: {
      description: '`cellflow coordinator`: ticks and probes the cells, and alone writes the streams',
      publish: [
        subjects.allMessages,
        subjects.probe('*', '*'),
        subjects.coordinatorControl,
        subjects.journal('*'),
        subjects.part('*'),
        subjects.deliveries,
        subjects.removals,
        ...manageStreams,
        INBOXES,
      ],
      subscribe: [
        subjects.inbox(COORDINATOR),
        subjects.coordinatorControl,
        subjects.coordinatorStatus,
        subjects.items,
        INBOXES,
      ],
    },
    observer: {
      description: '`cellflow observer`, `status`, `trace`, `check` and `frames`: only reads',
      publish: [subjects.coordinatorStatus, ...readJournal],
      subscribe: [subjects.allMessages, INBOXES],
    },
    items: {
      description: "`cellflow feed` and `deliveries`: submits items and reads deliveries, and the journal's scenario",
      publish: [subjects.items, ...api(['MSG.GET'], outcomeStreams), ...readJournal],
      subscribe: [INBOXES],
    },
    operator: {
      description:
        '`cellflow up`, `control`, `kill` and `revive`, and a viewer whose buttons work: may do anything to this grid',
      publish: [`${subjects.prefix}.>`, ...manageStreams, INBOXES],
      subscribe: [`${subjects.prefix}.>`, INBOXES],
    },
  };
}

/** A NATS configuration with one user for each role. The server reads their passwords from its environment. */
export function permissionsConfiguration(grid: string): string {
  // In quotes, a dollar sign does not start a variable.
  const list = (items: readonly string[]): string =>
    `[\n${items.map((item) => `          "${item}"\n`).join('')}        ]`;
  const users = Object.entries(rolesOf(new Subjects(grid))).map(([name, role]) => {
    const deny = role.denySubscribe ? `\n        deny: ${list(role.denySubscribe)}` : '';
    return `    # ${role.description}
    { user: "${grid}-${name}", password: $CELLFLOW_${name.toUpperCase()}_PASSWORD, permissions: {
      publish: {
        allow: ${list(role.publish)}
      }
      subscribe: {
        allow: ${list(role.subscribe)}${deny}
      }
    } }
`;
  });
  return `# The least permissions for the grid "${grid}", written by \`cellflow permissions\`.
# Include this file in the server's configuration, or move its users into an account that has JetStream.
# Set each password variable in the server's environment, to a password or a bcrypt hash in double quotes.
authorization {
  # The default of 2 s is too short when many cells start at once.
  timeout: 60
  users: [
${users.join('\n')}  ]
}
`;
}
