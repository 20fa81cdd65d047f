# The server image: polarstream with node-rdkafka. Build it from the repository's root:
#   docker build -f deploy/Dockerfile -t polarstream .
FROM node:22-bookworm-slim AS compiler
RUN apt-get update \
 && apt-get install -y --no-install-recommends g++ make pkg-config python3 libssl-dev libzstd-dev zlib1g-dev

# A stage of its own, so that a change to the source does not compile it again.
FROM compiler AS rdkafka
WORKDIR /opt/rdkafka
RUN npm_config_nodedir=/usr/local npm install --prefix . --ignore-scripts=false node-rdkafka@3.6.1 \
 && cd node_modules/node-rdkafka \
 && rm -rf deps build/Release/obj.target build/deps/*.a

FROM node:22-bookworm-slim AS package
WORKDIR /src
COPY . .
RUN node scripts/setup.mjs \
 && npm ci --omit=dev --ignore-scripts --no-audit --no-fund \
 && rm -rf node_modules/@polarstream

FROM node:22-bookworm-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends libssl3 libzstd1 \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /opt/polarstream
COPY --from=rdkafka /opt/rdkafka /opt/rdkafka
COPY --from=package /src/package.json /src/LICENSE /src/NOTICE.md ./
COPY --from=package /src/node_modules node_modules
COPY --from=package /src/dist dist
ENV NODE_ENV=production POLARSTREAM_RDKAFKA_DIR=/opt/rdkafka/node_modules/node-rdkafka
USER node
ENTRYPOINT ["node", "/opt/polarstream/dist/cli.js"]
CMD ["--help"]
