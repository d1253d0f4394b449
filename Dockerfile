FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts
COPY . .
# The image holds what the package holds, with the dependencies of the lock file.
RUN npm pack --silent && mkdir /app && tar -xzf metasave-indexer-*.tgz -C /app --strip-components 1
WORKDIR /app
RUN cp /source/package-lock.json . && npm ci --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
COPY --from=build /app /app
RUN ln -s /app/lib/cli/main.js /usr/local/bin/metasave && install -d -o node -g node /data
USER node
# The embedded database, metasave.toml and .env are all looked for here.
WORKDIR /data
VOLUME /data
ENV NODE_ENV=production HOST=0.0.0.0
EXPOSE 4350
ENTRYPOINT ["metasave"]
CMD ["start"]
