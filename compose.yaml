# Two nodes behind nginx at http://localhost:8000. Put SECRET_KEY and POSTGRES_PASSWORD in .env,
# with any other setting. See docs/deployment.md.

x-spotter: &spotter
  # Only `migrate` builds it: several builds of one tag collide. No registry has it.
  image: spotter-server
  pull_policy: never
  restart: unless-stopped
  # Longer than SHUTDOWN_NOTICE and SHUTDOWN_TIMEOUT together.
  stop_grace_period: 30s
  env_file: .env
  environment:
    DATABASE_URL: postgresql://spotter:${POSTGRES_PASSWORD:?set it in .env}@postgres/spotter
    REDIS_URL: redis://redis
    SECRET_KEY: ${SECRET_KEY:?set it in .env}
    PUBLIC_BASE_URL: ${PUBLIC_BASE_URL:-http://localhost:8000}
    TRUSTED_PROXIES: 172.30.0.0/24
  volumes:
    - files:/var/lib/spotter
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

services:
  postgres:
    build:
      context: deploy
      dockerfile: postgres.Dockerfile
    restart: unless-stopped
    environment:
      POSTGRES_USER: spotter
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username spotter
      interval: 2s
      retries: 60

  redis:
    image: redis:7
    restart: unless-stopped
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: redis-cli ping
      interval: 2s

  migrate:
    <<: *spotter
    build: .
    command: migrate
    restart: "no"
    healthcheck:
      disable: true
    depends_on:
      postgres:
        condition: service_healthy

  node1: *spotter
  node2: *spotter

  worker:
    <<: *spotter
    command: worker
    healthcheck:
      disable: true

  # docs/backups.md says how to copy them off this machine, try one, and restore it.
  backup:
    <<: *spotter
    command: admin keep-backups /backups --hours ${BACKUP_HOURS:-24} --days ${BACKUP_DAYS:-30}
    volumes:
      - files:/var/lib/spotter
      - backups:/backups
    healthcheck:
      # Unhealthy once a backup is two hours overdue.
      test: >-
        find /backups -name 'spotter-*.sql.gz' -mmin -$$((${BACKUP_HOURS:-24} * 60 + 120))
        | grep -q .
      interval: 1m
      start_period: 1h

  proxy:
    image: nginx:stable
    restart: unless-stopped
    ports:
      - 8000:8000
    volumes:
      - ./deploy/nginx.conf:/etc/nginx/conf.d/default.conf:ro
    depends_on:
      node1:
        condition: service_healthy
      node2:
        condition: service_healthy

networks:
  default:
    ipam:
      config:
        - subnet: 172.30.0.0/24

volumes:
  postgres:
  files:
  backups:
