# docker compose up -d                               SQLite, on 127.0.0.1:8080
# docker compose up -d --scale worker=3 api worker   PostgreSQL and three workers, on 127.0.0.1:8081

x-signwalk: &signwalk
  build: .
  restart: unless-stopped

x-settings: &settings
  SIGNWALK_WORKERS: "${SIGNWALK_WORKERS:-2}"
  SIGNWALK_MEMORY_BUDGET_MB: "${SIGNWALK_MEMORY_BUDGET_MB:-}"
  SIGNWALK_RETENTION: "${SIGNWALK_RETENTION:-}"

# Open access is safe only while the ports below are published on 127.0.0.1. Remove it when you change them.
x-access: &access
  SIGNWALK_API_KEYS: "${SIGNWALK_API_KEYS:-}"
  SIGNWALK_ALLOW_OPEN_ACCESS: "true"
  SIGNWALK_ALLOWED_HOSTS: "${SIGNWALK_ALLOWED_HOSTS:-localhost}"

x-database: &database
  SIGNWALK_DATABASE: postgres://signwalk@postgres/signwalk
  PGPASSWORD: "${POSTGRES_PASSWORD:-signwalk}"

services:
  signwalk:
    <<: *signwalk
    ports:
      - "127.0.0.1:8080:8080"
    environment:
      <<: [*settings, *access]
    volumes:
      - data:/data

  api:
    <<: *signwalk
    profiles: [postgres]
    command: [serve, --workers, "0"]
    ports:
      - "127.0.0.1:8081:8080"
    environment:
      <<: [*settings, *access, *database]
    depends_on:
      postgres:
        condition: service_healthy

  worker:
    <<: *signwalk
    profiles: [postgres]
    command: [worker]
    environment:
      <<: [*settings, *database]
    healthcheck:
      # The image's check asks over HTTP, which a worker does not serve.
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  # It publishes no port, so only these containers and their host can reach it.
  postgres:
    image: postgres:17
    profiles: [postgres]
    restart: unless-stopped
    environment:
      POSTGRES_USER: signwalk
      POSTGRES_PASSWORD: "${POSTGRES_PASSWORD:-signwalk}"
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, signwalk]
      interval: 2s
      retries: 30
    volumes:
      - postgres:/var/lib/postgresql/data

volumes:
  data:
  postgres:
