# Python 3 with pip and venv. See docs/operate/images.md.
ARG BASE=callbox/base
FROM ${BASE}

ARG PACKAGES="python3 python-is-python3 python3-pip python3-venv"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi

# What a program printed should not be lost in a buffer when a limit ends it.
ENV PYTHONUNBUFFERED=1

# Debian forbids pip outside a venv to protect the system's Python, which here is the sandbox's own.
ENV PIP_BREAK_SYSTEM_PACKAGES=1 PIP_ROOT_USER_ACTION=ignore PIP_NO_CACHE_DIR=1
