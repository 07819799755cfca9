# The server and the command line. Sandboxes are not inside this image: they are containers beside
# it, on the daemon whose socket it is given. See docs/operate/deployment.md.

# Any Debian or Ubuntu with Node 20.19 or later.
ARG BASE=node:24-trixie-slim
# The same, or one that has PACKAGES already. Nothing of it but what is copied below is shipped.
ARG BUILD_BASE=${BASE}

FROM ${BUILD_BASE} AS tools
ARG PACKAGES="gcc g++ make python3 libc6-dev busybox-static tini"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES; \
    fi
WORKDIR /opt/callbox
COPY package.json package-lock.json ./

FROM tools AS dependencies
COPY scripts/ssh-ciphers.js /tmp/ssh-ciphers.mjs
RUN npm ci --omit=dev --ignore-scripts --no-audit --loglevel=error \
    && node /tmp/ssh-ciphers.mjs \
    && find node_modules -type f \( -name '*.map' -o -name '*.d.ts' -o -name '*.d.[cm]ts' \) -delete

FROM tools AS build
RUN npm ci --include=dev --ignore-scripts --no-audit --loglevel=error
COPY . .
RUN node scripts/prepare.js && rm -r dist/tools

FROM ${BASE}
# The server makes the default image of sandboxes out of busybox.
COPY --from=tools /bin/busybox /usr/bin/tini-static /usr/bin/
WORKDIR /opt/callbox
COPY --from=dependencies /opt/callbox ./
COPY sandbox-images sandbox-images
COPY deploy/apparmor.profile deploy/healthcheck.js deploy/
COPY --from=build /opt/callbox/dist dist
RUN ln -s /opt/callbox/dist/apps/cli/src/main.js /usr/local/bin/callbox

ENV NODE_ENV=production \
    CALLBOX_HOST=0.0.0.0 \
    CALLBOX_RUNTIME=docker \
    CALLBOX_DATA_DIR=/var/lib/callbox
# With /tmp in a volume, the daemon can mount a socket of the server's into each sandbox.
VOLUME /var/lib/callbox /tmp
EXPOSE 4000

HEALTHCHECK --interval=10s --timeout=8s --start-period=2m --retries=6 \
  CMD ["node", "/opt/callbox/deploy/healthcheck.js"]

# As PID 1, Node would ignore a signal until the server had started.
ENTRYPOINT ["tini-static", "--", "callbox"]
CMD ["serve"]
