# Two nodes behind nginx at http://localhost:8000. Put SECRET_KEY and POSTGRES_PASSWORD in .env,
# with any other setting. See docs/deployment.md.

x-spotter: &spotter
  build: .
  image: spotter-server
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
    image: postgis/postgis:17-3.5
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
