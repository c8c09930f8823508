# One machine:     docker compose up --build
# Daily updates:   INFLATION_LAB_UPDATE_HOURS=24 docker compose up --build
# With a cluster:  INFLATION_LAB_SCHEDULER=tcp://scheduler:8786 docker compose --profile cluster up --build
name: inflation-lab

x-lab: &lab
  build:
    context: .
    args:
      EXTRAS: cluster
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  init: true
  restart: unless-stopped

services:
  dashboard:
    <<: *lab
    ports:
      - "${INFLATION_LAB_PUBLISH:-127.0.0.1:8050}:8050"
    environment:
      - INFLATION_LAB_PASSWORD
      - INFLATION_LAB_PATH_PREFIX
      - INFLATION_LAB_OFFLINE
      - INFLATION_LAB_SCHEDULER
      - INFLATION_LAB_UPDATE_HOURS
      - INFLATION_LAB_WORKERS=${INFLATION_LAB_WORKERS:-auto}
      - INFLATION_LAB_MEMORY_MB
      - FRED_API_KEY
    volumes:
      - data:/data
    networks: [default, cluster]
    depends_on:
      scheduler:
        condition: service_healthy
        required: false

  scheduler:
    <<: *lab
    profiles: [cluster]
    entrypoint: [dask]
    command: [scheduler, --port, "8786", --no-dashboard]
    networks: [cluster]
    healthcheck:
      test: [CMD, python, -c, "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8787); c.request('GET', '/health'); exit(c.getresponse().status != 200)"]
      interval: 5s
      start_period: 30s

  worker:
    <<: *lab
    profiles: [cluster]
    entrypoint: [dask]
    command: [worker, "tcp://scheduler:8786", --no-dashboard]
    networks: [cluster]
    environment:
      - MALLOC_ARENA_MAX=4
    healthcheck:
      disable: true
    depends_on:
      scheduler:
        condition: service_healthy
    deploy:
      replicas: 2

networks:
  # Whoever reaches a Dask scheduler can run code on its workers.
  cluster:
    internal: true

volumes:
  data:
