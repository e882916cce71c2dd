# Start it with ./compose-up, which writes the secrets to .env the first time.
name: forager

x-forager: &forager
  build: .
  init: true
  networks: [default, stores]
  stop_grace_period: 30s # a worker drains for up to 25 s
  volumes:
    # Under its own path, so that the setting means the same inside.
    - type: bind
      source: ${FORAGER_CA_FILE:-/dev/null}
      target: ${FORAGER_CA_FILE:-/etc/no-ca-file}
      read_only: true

# Every setting, from .env. An empty one keeps its default.
x-settings: &settings
  FORAGER_DATABASE_URL: ${FORAGER_DATABASE_URL:-postgresql://forager@postgres:5432/forager}
  PGPASSWORD: ${POSTGRES_PASSWORD:?run ./compose-up, or set it in .env}
  FORAGER_REDIS_URL: ${FORAGER_REDIS_URL:-redis://redis:6379}
  FORAGER_DATA_DIR: ${FORAGER_DATA_DIR:-/data}
  FORAGER_PROXY: ${FORAGER_PROXY:-}
  FORAGER_CA_FILE: ${FORAGER_CA_FILE:-}
  FORAGER_ALLOW_NETWORKS: ${FORAGER_ALLOW_NETWORKS:-}
  FORAGER_USER_AGENT: ${FORAGER_USER_AGENT:-}
  FORAGER_REQUEST_TIMEOUT: ${FORAGER_REQUEST_TIMEOUT:-}
  FORAGER_MAX_BODY_BYTES: ${FORAGER_MAX_BODY_BYTES:-}
  FORAGER_MAX_FILE_BYTES: ${FORAGER_MAX_FILE_BYTES:-}
  FORAGER_MAX_DOCUMENT_BYTES: ${FORAGER_MAX_DOCUMENT_BYTES:-}
  FORAGER_MAX_DOCUMENT_PAGES: ${FORAGER_MAX_DOCUMENT_PAGES:-}
  FORAGER_MAX_SCANNED_PAGES: ${FORAGER_MAX_SCANNED_PAGES:-}
  FORAGER_MAX_REDIRECTS: ${FORAGER_MAX_REDIRECTS:-}
  FORAGER_MAX_URL_LENGTH: ${FORAGER_MAX_URL_LENGTH:-}
  FORAGER_MAX_LINKS: ${FORAGER_MAX_LINKS:-}
  FORAGER_MAX_ELEMENTS: ${FORAGER_MAX_ELEMENTS:-}
  FORAGER_MAX_PARSE_SECONDS: ${FORAGER_MAX_PARSE_SECONDS:-}
  FORAGER_MAX_PARSE_MEMORY_BYTES: ${FORAGER_MAX_PARSE_MEMORY_BYTES:-}
  FORAGER_MAX_JUDGE_SECONDS: ${FORAGER_MAX_JUDGE_SECONDS:-}
  FORAGER_JUDGE_CONCURRENCY: ${FORAGER_JUDGE_CONCURRENCY:-}
  FORAGER_MAX_ROBOTS_BYTES: ${FORAGER_MAX_ROBOTS_BYTES:-}
  FORAGER_MAX_SITEMAP_BYTES: ${FORAGER_MAX_SITEMAP_BYTES:-}
  FORAGER_MAX_SITEMAP_URLS: ${FORAGER_MAX_SITEMAP_URLS:-}
  FORAGER_MAX_INDEX_BYTES: ${FORAGER_MAX_INDEX_BYTES:-}
  FORAGER_MAX_RENDER_SECONDS: ${FORAGER_MAX_RENDER_SECONDS:-}
  FORAGER_MAX_RENDER_REQUESTS: ${FORAGER_MAX_RENDER_REQUESTS:-}
  FORAGER_MAX_RENDER_MEMORY_BYTES: ${FORAGER_MAX_RENDER_MEMORY_BYTES:-}
  FORAGER_MAX_SCROLLS: ${FORAGER_MAX_SCROLLS:-}
  FORAGER_MAX_SEEDS: ${FORAGER_MAX_SEEDS:-}
  FORAGER_MAX_TARGETS: ${FORAGER_MAX_TARGETS:-}
  FORAGER_MAX_API_BODY_BYTES: ${FORAGER_MAX_API_BODY_BYTES:-}
  FORAGER_EMBEDDING_MODEL: ${FORAGER_EMBEDDING_MODEL:-}
  FORAGER_BROWSER: ${FORAGER_BROWSER:-}
  FORAGER_BROWSER_TABS: ${FORAGER_BROWSER_TABS:-}
  FORAGER_HOST_PATIENCE: ${FORAGER_HOST_PATIENCE:-}
  FORAGER_STORE_PATIENCE: ${FORAGER_STORE_PATIENCE:-}
  FORAGER_CRAWL_PROCESSES: ${FORAGER_CRAWL_PROCESSES:-}
  FORAGER_WORKER_CRAWLS: ${FORAGER_WORKER_CRAWLS:-}
  FORAGER_WORKER_PAGES: ${FORAGER_WORKER_PAGES:-}

x-ready: &ready
  migrate: {condition: service_completed_successfully}
  redis: {condition: service_healthy}

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: forager
      POSTGRES_DB: forager
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?run ./compose-up, or set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    networks: [stores]
    healthcheck:
      # Over TCP, because the image's first, temporary server answers on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432"]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing goes to disk: the frontier is rebuilt from Postgres, and cookies are secrets.
    command: [redis-server, --port, "6379", --save, "", --appendonly, "no"]
    networks: [stores]
    healthcheck:
      test: [CMD, redis-cli, -p, "6379", ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *forager
    command: [migrate]
    environment: *settings
    depends_on:
      postgres: {condition: service_healthy}
    healthcheck: {disable: true}

  api:
    <<: *forager
    restart: unless-stopped
    command: [serve, --host, 0.0.0.0, --port, "8000", --workers, "0"]
    environment:
      <<: *settings
      FORAGER_API_TOKEN: ${FORAGER_API_TOKEN:?run ./compose-up, or set it in .env}
    ports: ["${FORAGER_PUBLISH:-127.0.0.1:8000}:8000"]
    depends_on: *ready

  worker: &worker
    <<: *forager
    restart: unless-stopped
    command: [worker]
    environment: *settings
    depends_on: *ready
    healthcheck: {disable: true}

  # For the crawls that render: COMPOSE_PROFILES=browser ./compose-up
  browser-worker:
    <<: *worker
    profiles: [browser]
    build: {context: ., target: browser}
    # Docker's default seccomp profile then lets Chromium make the namespaces of its sandbox. The
    # worker is not root, so it does not hold the capability, and nothing can give it to it.
    cap_add: [SYS_ADMIN]
    security_opt: ["no-new-privileges:true"]

networks:
  default:
  stores: {internal: true}

volumes:
  postgres:
