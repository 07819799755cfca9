# Compilers for both architectures, which build the helper and the launcher where Linux is not at hand.
ARG BASE=debian:12-slim
FROM ${BASE}

RUN command -v x86_64-linux-gnu-gcc && command -v aarch64-linux-gnu-gcc || { \
      case "$(uname -m)" in \
        x86_64) cross="gcc-aarch64-linux-gnu libc6-dev-arm64-cross" ;; \
        *) cross="gcc-x86-64-linux-gnu libc6-dev-amd64-cross" ;; \
      esac \
      && apt-get update \
      && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends gcc libc6-dev $cross \
      && rm -rf /var/lib/apt/lists/*; \
    }
