ARG NODE_IMAGE=node:22-bookworm-slim

# Only the manifests, so that a change to the source does not install the packages again.
FROM ${NODE_IMAGE} AS manifests
WORKDIR /app
COPY . .
RUN find . -mindepth 1 ! -type d ! -name 'package*.json' -delete && find . -mindepth 1 -type d -empty -delete

# A checkout is built here. An installed package has no sources, and brings its bundles along.
FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY --from=manifests /app .
RUN if [ -d packages ]; then npm ci --ignore-scripts --no-audit --no-fund; fi
COPY . .
RUN if [ -d packages ]; then node scripts/build.js; fi && rm -rf dist/server

# The bundles hold all that they need, so there is no node_modules.
FROM ${NODE_IMAGE}
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
COPY --from=build /app/examples examples
COPY --from=build /app/deploy/setup.js deploy/
# A tree copied from Windows may have CRLF line ends, with which the first line names no interpreter.
RUN sed -i 's/\r$//' bin/cellflow.js
# A new volume takes its owner from the folder that it is mounted on.
RUN chmod -R a+rX /app && chmod a+x bin/cellflow.js && ln -s /app/bin/cellflow.js /usr/local/bin/cellflow \
  && install -d -o node -g node /credentials /journal /data
USER node
ENTRYPOINT ["cellflow"]
