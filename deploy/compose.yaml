# One CMU with its database, Redis and a TLS proxy. See docs/production.md.
# Put CMU_NAME (the host name that people type) and POSTGRES_PASSWORD in deploy/.env.
name: cmu

x-cmu: &cmu
  build: {context: .., dockerfile: deploy/Dockerfile}
  restart: unless-stopped
  env_file: .env
  environment:
    DATABASE_URL: postgresql://cmu@database/cmu
    PGPASSWORD: ${POSTGRES_PASSWORD:?choose one}
    REDIS_URL: redis://redis
    CMU_URL: https://${CMU_NAME:?the host name that people type}
    CMU_HOST: ${CMU_NAME}
    FORWARDED_ALLOW_IPS: "*" # only the proxy can reach the web server
  volumes: [data:/data]
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: cmu
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose one}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck: {test: [CMD, pg_isready, -h, 127.0.0.1, -U, cmu], interval: 2s, retries: 30}
  redis:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
  migrate:
    <<: *cmu
    command: [migrate]
    restart: "no"
    depends_on:
      database: {condition: service_healthy}
  gateway:
    <<: *cmu
    command: [gateway]
    ports: ["9001-9016:9001-9016"] # for links at tcp-listen://0.0.0.0:PORT
  ingest: {<<: *cmu, command: [worker, ingest, --concurrency, "1"]}
  notify: {<<: *cmu, command: [worker, notify]}
  jobs: {<<: *cmu, command: [worker, default]}
  beat: {<<: *cmu, command: [beat]}
  web: {<<: *cmu, command: [web, --host, 0.0.0.0]}
  proxy:
    image: caddy:2
    restart: unless-stopped
    command: [caddy, reverse-proxy, --internal-certs, --from, "${CMU_NAME}", --to, "web:8000"]
    ports: ["443:443"]
    volumes: [certificates:/data]

volumes:
  certificates:
  data:
  database:
