# A shell, the usual tools, and a user with uid 1000. See docs/operate/images.md.
ARG BASE=debian:stable-slim
FROM ${BASE}

# A slim base may lack these, and the JDK and PostgreSQL put links in them.
RUN mkdir -p /usr/share/man/man1 /usr/share/man/man7

ARG PACKAGES="apt ca-certificates procps file"
RUN if [ -n "$PACKAGES" ]; then \
      apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES \
      && rm -rf /var/lib/apt/lists/*; \
    fi

RUN grep -q '^[^:]*:[^:]*:1000:' /etc/passwd \
    || echo 'user:x:1000:1000:user:/work:/bin/sh' >>/etc/passwd
RUN grep -q '^[^:]*:[^:]*:1000:' /etc/group || echo 'user:x:1000:' >>/etc/group
