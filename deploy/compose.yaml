# The whole fleet on one host. See docs/deploy.md.
name: grosz

x-settings: &settings
  GROSZ_KAFKA_BROKERS: kafka:9092
  GROSZ_DATABASE_URL: postgresql://grosz@postgres:5432/grosz
  GROSZ_DATABASE_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in deploy/.env}
  GROSZ_CONFIG: ${RULEBOOK_DIR:+/etc/grosz/rulebook}

x-grosz: &grosz
  image: grosz:0.2.0
  environment: *settings
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  volumes:
    # With no RULEBOOK_DIR, GROSZ_CONFIG is empty and this mount is not read.
    - ${RULEBOOK_DIR:-../workers/grosz/tariffs/data}:/etc/grosz/rulebook:ro
    - ../examples:/examples:ro
    - documents:/var/lib/grosz

x-worker: &worker
  <<: *grosz
  pull_policy: never
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    migrate: {condition: service_completed_successfully}
  healthcheck:
    test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:9464/ready', timeout=4)"]
    interval: 15s
    timeout: 5s
    start_period: 30s

services:
  kafka:
    image: apache/kafka:4.3.2
    restart: unless-stopped
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:9092,CONTROLLER://localhost:9093,HOST://:9094
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:9092,HOST://127.0.0.1:9094
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT,HOST:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
      # A lone broker has no replica to make up for what a power cut takes from its cache.
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
    ports: ["127.0.0.1:9094:9094"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:9092"]
      interval: 15s
      timeout: 15s
      start_period: 60s

  postgres:
    image: postgres:18
    restart: unless-stopped
    # A worker may hold ten connections.
    command: [postgres, -c, max_connections=200]
    shm_size: 256mb
    environment:
      POSTGRES_USER: grosz
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in deploy/.env}
    ports: ["127.0.0.1:5432:5432"]
    volumes: ["postgres:/var/lib/postgresql"]
    healthcheck:
      # By TCP, as the server that first sets the database up listens only on its socket.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, grosz]
      interval: 5s
      start_period: 60s

  migrate:
    <<: *grosz
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [migrate]
    depends_on:
      kafka: {condition: service_healthy}
      postgres: {condition: service_healthy}

  core:
    <<: *worker
    command: [worker, quotes, clock, relay]
  contracts:
    <<: *worker
    command: [worker, contracts]
  readings:
    <<: *worker
    command: [worker, readings]
  biller:
    <<: *worker
    command: [worker, biller]
  printer:
    <<: *worker
    command: [worker, printer]
  mailer:
    <<: *worker
    command: [worker, mailer]
    environment:
      <<: *settings
      GROSZ_SMTP_URL: ${GROSZ_SMTP_URL:-}
      GROSZ_MAIL_FROM: ${GROSZ_MAIL_FROM:-}
  ksef:
    <<: *worker
    command: [worker, ksef]
    # Off until GROSZ_KSEF_URL is set. No other service sees the certificates.
    environment:
      <<: *settings
      GROSZ_KSEF_URL: ${GROSZ_KSEF_URL:-}
      GROSZ_KSEF_CONSUMERS: ${GROSZ_KSEF_CONSUMERS:-}
      GROSZ_KSEF_CERT_FILE: ${GROSZ_KSEF_CERT_FILE:-}
      GROSZ_KSEF_KEY_FILE: ${GROSZ_KSEF_KEY_FILE:-}
      GROSZ_KSEF_KEY_PASSWORD_FILE: ${GROSZ_KSEF_KEY_PASSWORD_FILE:-}
      GROSZ_KSEF_TOKEN_FILE: ${GROSZ_KSEF_TOKEN_FILE:-}
      GROSZ_KSEF_OFFLINE_CERT_FILE: ${GROSZ_KSEF_OFFLINE_CERT_FILE:-}
      GROSZ_KSEF_OFFLINE_KEY_FILE: ${GROSZ_KSEF_OFFLINE_KEY_FILE:-}
      GROSZ_KSEF_OFFLINE_KEY_PASSWORD_FILE: ${GROSZ_KSEF_OFFLINE_KEY_PASSWORD_FILE:-}
    volumes:
      - ${RULEBOOK_DIR:-../workers/grosz/tariffs/data}:/etc/grosz/rulebook:ro
      - ${KSEF_DIR:-../examples}:/etc/grosz/ksef:ro

  desk:
    <<: *worker
    # Only with `--profile desk`, as it does not start without a provider.
    profiles: [desk]
    command: [desk, --host=0.0.0.0, --port=8464]
    ports: ["127.0.0.1:8464:8464"]
    volumes: []
    environment:
      <<: *settings
      GROSZ_DESK_PUBLIC_URL: ${GROSZ_DESK_PUBLIC_URL:-http://localhost:8464}
      GROSZ_DESK_OIDC_ISSUER: ${GROSZ_DESK_OIDC_ISSUER:-}
      GROSZ_DESK_OIDC_CLIENT_ID: ${GROSZ_DESK_OIDC_CLIENT_ID:-}
      GROSZ_DESK_OIDC_CLIENT_SECRET: ${GROSZ_DESK_OIDC_CLIENT_SECRET:-}
      GROSZ_DESK_GROUPS_CLAIM: ${GROSZ_DESK_GROUPS_CLAIM:-}
      GROSZ_DESK_PROXY_SECRET: ${GROSZ_DESK_PROXY_SECRET:-}
      GROSZ_DESK_API_KEYS: ${GROSZ_DESK_API_KEYS:-}
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8464/ready', timeout=4)"]
      interval: 15s
      timeout: 5s
      start_period: 30s

  prometheus:
    image: prom/prometheus:v3.5.0
    restart: unless-stopped
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
    ports: ["127.0.0.1:9090:9090"]
    volumes: ["./prometheus:/etc/prometheus:ro", "prometheus:/prometheus"]

  grafana:
    image: grafana/grafana:12.1.0
    restart: unless-stopped
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?Set GRAFANA_PASSWORD in deploy/.env}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/fleet.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    depends_on: [prometheus]

volumes:
  kafka:
  postgres:
  documents:
  prometheus:
  grafana:
