# The distribution's Node.js, with npm. See docs/operate/images.md.
ARG BASE=callbox/base
FROM ${BASE}

ARG PACKAGES="nodejs npm"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi

# npm's cache would otherwise go into /work, which is the home folder, and into every image made of it.
ENV npm_config_cache=/tmp/npm-cache npm_config_update_notifier=false
