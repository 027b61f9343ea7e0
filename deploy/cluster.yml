# Written by `cellflow compose --cluster`.
#
#   docker compose up                  start the grid; the observer's log gives the viewer's address
#   docker compose kill SERVICE        crash a cell, the coordinator or the server
#   docker compose start SERVICE       bring it back
#   docker compose down                stop; the next `up` resumes, unless you add --volumes

x-setup: &setup
  setup: { condition: service_completed_successfully }

x-cellflow: &cellflow
  image: ${CELLFLOW_IMAGE:-cellflow}
  pull_policy: never
  init: true
  # On an offline host, a DNS lookup of a dead server would otherwise outlast the time a container is given to stop.
  dns_opt: ['timeout:1']
  depends_on: *setup
  volumes: ['credentials:/credentials:ro']
  environment: &environment
    CELLFLOW_NATS_URL: nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222
    CELLFLOW_NATS_TOKEN_FILE: /credentials/token
    CELLFLOW_SCENARIO: |
      version: 1
      layout: {squares: {cols: 8, rows: 8}}
      entities: {radius: 0.2, gap: 0.05, speed: 0.1}
      colors: [{name: "blue", sources: ["0-3"], targets: ["7-3"]}, {name: "red", sources: ["4-0"], targets: ["4-7"]}]
      policy: "paper"
      batch: 16
      placement: "center"
      seed: 1
      initial: []
      faults: []

volumes:
  credentials:
  journal:
  run:

services:
  # Builds the image, creates a NATS credential unless the volume already has one, and exits.
  setup:
    image: ${CELLFLOW_IMAGE:-cellflow}
    pull_policy: build
    build:
      context: ".."
      dockerfile: deploy/Dockerfile
      args:
        NODE_IMAGE: ${NODE_IMAGE:-node:22-bookworm-slim}
    entrypoint: [node, /app/deploy/setup.js, /credentials, nats-1, nats-2, nats-3]
    network_mode: none
    volumes: ['credentials:/credentials', 'journal:/journal']

  nats-1:
    image: ${NATS_IMAGE:-nats:2.12}
    command: [-c, /credentials/cluster.conf, -n, nats-1, -js, -sd, /journal/nats-1]
    user: '1000:1000'
    depends_on: *setup
    volumes: ['credentials:/credentials:ro', 'journal:/journal']
    ports: ['127.0.0.1:${CELLFLOW_NATS_PORT:-4222}:4222']

  nats-2:
    image: ${NATS_IMAGE:-nats:2.12}
    command: [-c, /credentials/cluster.conf, -n, nats-2, -js, -sd, /journal/nats-2]
    user: '1000:1000'
    depends_on: *setup
    volumes: ['credentials:/credentials:ro', 'journal:/journal']

  nats-3:
    image: ${NATS_IMAGE:-nats:2.12}
    command: [-c, /credentials/cluster.conf, -n, nats-3, -js, -sd, /journal/nats-3]
    user: '1000:1000'
    depends_on: *setup
    volumes: ['credentials:/credentials:ro', 'journal:/journal']

  coordinator:
    <<: *cellflow
    command: [coordinator, --period, '${CELLFLOW_PERIOD:-100}', --suspect-after, '${CELLFLOW_SUSPECT_AFTER:-auto}', --replicas, '3']

  standby:
    <<: *cellflow
    command: [coordinator, --period, '${CELLFLOW_PERIOD:-100}', --suspect-after, '${CELLFLOW_SUSPECT_AFTER:-auto}', --replicas, '3']

  observer:
    <<: *cellflow
    command: [observer, --nats, 'nats://nats-1:4222,nats://nats-2:4222,nats://nats-3:4222', --host, 0.0.0.0, --allow-host, observer, --port, '8080', --out, /data]
    environment:
      <<: *environment
      CELLFLOW_RUN: /data
    volumes: ['credentials:/credentials:ro', 'run:/data']
    ports: ['127.0.0.1:${CELLFLOW_VIEWER_PORT:-8080}:8080']

  cell-0-0: { <<: *cellflow, command: [cell, '0-0'] }
  cell-1-0: { <<: *cellflow, command: [cell, '1-0'] }
  cell-2-0: { <<: *cellflow, command: [cell, '2-0'] }
  cell-3-0: { <<: *cellflow, command: [cell, '3-0'] }
  cell-4-0: { <<: *cellflow, command: [cell, '4-0'] }
  cell-5-0: { <<: *cellflow, command: [cell, '5-0'] }
  cell-6-0: { <<: *cellflow, command: [cell, '6-0'] }
  cell-7-0: { <<: *cellflow, command: [cell, '7-0'] }
  cell-0-1: { <<: *cellflow, command: [cell, '0-1'] }
  cell-1-1: { <<: *cellflow, command: [cell, '1-1'] }
  cell-2-1: { <<: *cellflow, command: [cell, '2-1'] }
  cell-3-1: { <<: *cellflow, command: [cell, '3-1'] }
  cell-4-1: { <<: *cellflow, command: [cell, '4-1'] }
  cell-5-1: { <<: *cellflow, command: [cell, '5-1'] }
  cell-6-1: { <<: *cellflow, command: [cell, '6-1'] }
  cell-7-1: { <<: *cellflow, command: [cell, '7-1'] }
  cell-0-2: { <<: *cellflow, command: [cell, '0-2'] }
  cell-1-2: { <<: *cellflow, command: [cell, '1-2'] }
  cell-2-2: { <<: *cellflow, command: [cell, '2-2'] }
  cell-3-2: { <<: *cellflow, command: [cell, '3-2'] }
  cell-4-2: { <<: *cellflow, command: [cell, '4-2'] }
  cell-5-2: { <<: *cellflow, command: [cell, '5-2'] }
  cell-6-2: { <<: *cellflow, command: [cell, '6-2'] }
  cell-7-2: { <<: *cellflow, command: [cell, '7-2'] }
  cell-0-3: { <<: *cellflow, command: [cell, '0-3'] }
  cell-1-3: { <<: *cellflow, command: [cell, '1-3'] }
  cell-2-3: { <<: *cellflow, command: [cell, '2-3'] }
  cell-3-3: { <<: *cellflow, command: [cell, '3-3'] }
  cell-4-3: { <<: *cellflow, command: [cell, '4-3'] }
  cell-5-3: { <<: *cellflow, command: [cell, '5-3'] }
  cell-6-3: { <<: *cellflow, command: [cell, '6-3'] }
  cell-7-3: { <<: *cellflow, command: [cell, '7-3'] }
  cell-0-4: { <<: *cellflow, command: [cell, '0-4'] }
  cell-1-4: { <<: *cellflow, command: [cell, '1-4'] }
  cell-2-4: { <<: *cellflow, command: [cell, '2-4'] }
  cell-3-4: { <<: *cellflow, command: [cell, '3-4'] }
  cell-4-4: { <<: *cellflow, command: [cell, '4-4'] }
  cell-5-4: { <<: *cellflow, command: [cell, '5-4'] }
  cell-6-4: { <<: *cellflow, command: [cell, '6-4'] }
  cell-7-4: { <<: *cellflow, command: [cell, '7-4'] }
  cell-0-5: { <<: *cellflow, command: [cell, '0-5'] }
  cell-1-5: { <<: *cellflow, command: [cell, '1-5'] }
  cell-2-5: { <<: *cellflow, command: [cell, '2-5'] }
  cell-3-5: { <<: *cellflow, command: [cell, '3-5'] }
  cell-4-5: { <<: *cellflow, command: [cell, '4-5'] }
  cell-5-5: { <<: *cellflow, command: [cell, '5-5'] }
  cell-6-5: { <<: *cellflow, command: [cell, '6-5'] }
  cell-7-5: { <<: *cellflow, command: [cell, '7-5'] }
  cell-0-6: { <<: *cellflow, command: [cell, '0-6'] }
  cell-1-6: { <<: *cellflow, command: [cell, '1-6'] }
  cell-2-6: { <<: *cellflow, command: [cell, '2-6'] }
  cell-3-6: { <<: *cellflow, command: [cell, '3-6'] }
  cell-4-6: { <<: *cellflow, command: [cell, '4-6'] }
  cell-5-6: { <<: *cellflow, command: [cell, '5-6'] }
  cell-6-6: { <<: *cellflow, command: [cell, '6-6'] }
  cell-7-6: { <<: *cellflow, command: [cell, '7-6'] }
  cell-0-7: { <<: *cellflow, command: [cell, '0-7'] }
  cell-1-7: { <<: *cellflow, command: [cell, '1-7'] }
  cell-2-7: { <<: *cellflow, command: [cell, '2-7'] }
  cell-3-7: { <<: *cellflow, command: [cell, '3-7'] }
  cell-4-7: { <<: *cellflow, command: [cell, '4-7'] }
  cell-5-7: { <<: *cellflow, command: [cell, '5-7'] }
  cell-6-7: { <<: *cellflow, command: [cell, '6-7'] }
  cell-7-7: { <<: *cellflow, command: [cell, '7-7'] }
