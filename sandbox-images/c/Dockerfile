# For compiling and debugging C. See docs/operate/images.md.
ARG BASE=callbox/base
FROM ${BASE}

ARG PACKAGES="gcc libc6-dev make gdb"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi
