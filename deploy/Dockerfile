# From the project's folder: docker build -f deploy/Dockerfile -t peertail .
FROM node:22-slim AS build
WORKDIR /source
COPY . .
RUN npm ci --ignore-scripts && node scripts/build.mjs && npm prune --omit=dev --omit=peer --ignore-scripts

FROM node:22-slim
WORKDIR /app
COPY --from=build /source/package.json ./
COPY --from=build /source/node_modules node_modules
COPY --from=build /source/dist dist
ENV PEERTAIL_HOST=0.0.0.0 PEERTAIL_PORT=7717
USER node
EXPOSE 7717
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PEERTAIL_PORT}/healthz`).then((r) => process.exit(r.ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/cli.js"]
CMD ["serve"]
