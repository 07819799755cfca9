# callbox on every node of a Swarm. docs/operate/deployment.md has the steps before this one:
#
#   docker stack deploy --compose-file deploy/stack.yaml callbox
#
# Each ${VARIABLE} comes from the shell that runs that. A setting that is empty has its default.
version: '3.8'

services:
  server:
    image: ${CALLBOX_SERVER_IMAGE:-callbox/server}
    environment:
      CALLBOX_API_KEY_FILE: /run/secrets/api_key
      CALLBOX_METRICS_KEY_FILE: /run/secrets/metrics_key
      CALLBOX_DATABASE_URL_FILE: /run/secrets/database_url
      CALLBOX_REDIS_URL_FILE: /run/secrets/redis_url
      CALLBOX_PORT: ${CALLBOX_PORT:-}
      CALLBOX_IMAGE: ${CALLBOX_IMAGE:-}
      CALLBOX_PULL_IMAGES: ${CALLBOX_PULL_IMAGES:-}
      CALLBOX_OCI_RUNTIME: ${CALLBOX_OCI_RUNTIME:-}
      CALLBOX_MAX_SANDBOXES: ${CALLBOX_MAX_SANDBOXES:-}
      CALLBOX_GRADING_JOBS: ${CALLBOX_GRADING_JOBS:-}
      CALLBOX_QUOTAS: ${CALLBOX_QUOTAS:-}
      CALLBOX_CORS_ORIGINS: ${CALLBOX_CORS_ORIGINS:-}
      CALLBOX_PREVIEW_URL: ${CALLBOX_PREVIEW_URL:-}
      CALLBOX_LOG_LEVEL: ${CALLBOX_LOG_LEVEL:-}
    secrets: [api_key, metrics_key, database_url, redis_url]

    # A sandbox belongs to one node, so nodes must reach each other by address, not through a mesh.
    networks: [host]
    volumes:
      - data:/var/lib/callbox
      - type: bind
        source: ${CALLBOX_DOCKER_SOCKET:-/var/run/docker.sock}
        target: /var/run/docker.sock
    read_only: true
    cap_drop: [ALL]
    logging:
      driver: json-file
      options: { max-size: 20m, max-file: '5' }

    # The health check is the image's own. A task counts as running once that has passed.
    # This must outlast the drain and the 30 seconds that a server may take after it.
    stop_grace_period: ${CALLBOX_STOP_GRACE:-2m}
    deploy:
      mode: global
      restart_policy: { condition: any, delay: 2s }
      update_config:
        parallelism: 1
        # Two tasks cannot have the node's port.
        order: stop-first
        # Longer than a proxy shuns a node that has refused it.
        delay: 10s
        monitor: 20s
        failure_action: rollback
      rollback_config:
        parallelism: 1
        order: stop-first
        delay: 10s

networks:
  host: { external: true, name: host }

volumes:
  data:

# A Swarm's secrets never change. To replace them, make a set with another prefix.
secrets:
  api_key: { external: true, name: '${CALLBOX_SECRETS:-callbox}_api_key' }
  metrics_key: { external: true, name: '${CALLBOX_SECRETS:-callbox}_metrics_key' }
  database_url: { external: true, name: '${CALLBOX_SECRETS:-callbox}_database_url' }
  redis_url: { external: true, name: '${CALLBOX_SECRETS:-callbox}_redis_url' }
