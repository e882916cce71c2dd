# Start it with ./compose-up, which writes the secrets to .env the first time.
name: forager

x-forager: &forager
  build: .
  init: true
  networks: [default, stores]
  stop_grace_period: 30s # a worker drains for up to 25 s

x-settings: &settings
  FORAGER_DATABASE_URL: postgresql://forager@postgres:5432/forager
  PGPASSWORD: ${POSTGRES_PASSWORD:?run ./compose-up, or set it in .env}
  FORAGER_REDIS_URL: redis://redis:6379
  FORAGER_ALLOW_NETWORKS: ${FORAGER_ALLOW_NETWORKS:-}
  FORAGER_PROXY: ${FORAGER_PROXY:-}
  FORAGER_USER_AGENT: ${FORAGER_USER_AGENT:-}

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
    command: [redis-server, --port, "6379", --appendonly, "yes"]
    volumes: ["redis:/data"]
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

  worker:
    <<: *forager
    restart: unless-stopped
    command: [worker]
    environment: *settings
    depends_on: *ready
    healthcheck: {disable: true}

networks:
  default:
  stores: {internal: true}

volumes:
  postgres:
  redis:
