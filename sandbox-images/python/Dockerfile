# Python 3 and its standard library. See docs/operate/images.md.
ARG BASE=callbox/base
FROM ${BASE}

ARG PACKAGES="python3 python-is-python3"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi

# What a program printed should not be lost in a buffer when a limit ends it.
ENV PYTHONUNBUFFERED=1
