FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts/build.mjs scripts/
COPY src src/
COPY web web/
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM node:24-bookworm-slim
# tini reaps what MCP servers orphan. The rest is for servers started with uvx or npx.
# hadolint ignore=DL3008
RUN apt-get update \
  && apt-get install -y --no-install-recommends ca-certificates git python3 tini \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o node -g node /data
COPY --from=ghcr.io/astral-sh/uv:0.13 /uv /uvx /usr/local/bin/

COPY --from=build /app/node_modules /app/node_modules/
COPY --from=build /app/dist /app/dist/
COPY package.json LICENSE /app/
COPY static /app/static/
COPY config.json /etc/toolspan/

# The caches share the volume, so that a new container need not download its MCP servers again.
ENV TOOLSPAN_STORAGE_URL=file:/data/toolspan.db \
  NPM_CONFIG_CACHE=/data/cache/npm \
  UV_CACHE_DIR=/data/cache/uv
VOLUME /data
# The base image's "node" user, as a number, which Kubernetes' runAsNonRoot can verify.
USER 1000:1000
WORKDIR /home/node
EXPOSE 8000

HEALTHCHECK --interval=30s --timeout=5s --start-period=15s \
  CMD ["node", "-e", "fetch('http://127.0.0.1:8000/health').then((r) => process.exit(r.ok ? 0 : 1), () => process.exit(1))"]

ENTRYPOINT ["tini", "--", "node", "/app/dist/cli/main.js"]
# Flags beat the file, so a config written for the host cannot make the container unreachable.
CMD ["serve", "--config", "/etc/toolspan/config.json", "--host", "0.0.0.0", "--port", "8000"]
