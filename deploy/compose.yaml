# The whole system on one host; see docs/servers.md. The secrets come from deploy/.env and have no defaults.

x-service: &service
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  init: true
  read_only: true
  # The services that hold results keep their paths in a temporary file.
  volumes: [/tmp]
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    kafka:
      condition: service_healthy
  environment: &environment
    POLARSTREAM_BROKERS: kafka:19092
    POLARSTREAM_METRICS_HOST: 0.0.0.0
    POLARSTREAM_METRICS_PORT: "9464"
  healthcheck:
    test: [CMD, node, -e, "fetch('http://127.0.0.1:9464/health').then((answer) => process.exit(answer.ok ? 0 : 1))"]
    interval: 30s
    start_period: 30s

services:
  kafka:
    image: apache/kafka:4.1.2
    restart: unless-stopped
    stop_grace_period: 60s
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: "1"
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: SERVICES://:19092,HOST://:9092,CONTROLLER://127.0.0.1:9093
      KAFKA_ADVERTISED_LISTENERS: SERVICES://kafka:19092,HOST://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: SERVICES:PLAINTEXT,HOST:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: SERVICES
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@127.0.0.1:9093
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_LOG_FLUSH_INTERVAL_MESSAGES: "1"
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: "0"
      KAFKA_OFFSETS_RETENTION_MINUTES: "5270400"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: "1"
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: "1"
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-broker-api-versions.sh, --bootstrap-server, "kafka:19092"]
      interval: 15s
      timeout: 30s
      start_period: 60s

  influxdb:
    image: influxdb:1.11
    restart: unless-stopped
    ports: ["127.0.0.1:8086:8086"]
    volumes: ["influxdb:/var/lib/influxdb"]
    environment:
      INFLUXDB_DB: polarstream
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_ADMIN_USER: polarstream
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_PASSWORD:?set it in deploy/.env}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUX_READER_PASSWORD:?set it in deploy/.env}

  grafana:
    image: grafana/grafana:12.3.3
    restart: unless-stopped
    depends_on: [influxdb]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - grafana:/var/lib/grafana
      - ./grafana/provisioning:/etc/grafana/provisioning:ro
      - ../dashboards/generated:/etc/grafana/dashboards:ro
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?set it in deploy/.env}
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/campaign.json
      POLARSTREAM_INFLUX_URL: http://influxdb:8086
      POLARSTREAM_INFLUX_DATABASE: polarstream
      POLARSTREAM_INFLUX_USERNAME: grafana
      POLARSTREAM_INFLUX_PASSWORD: ${INFLUX_READER_PASSWORD:?set it in deploy/.env}

  delay-profile:
    <<: *service
    command: [service, delay-profile]

  path-extraction:
    <<: *service
    command: [service, path-extraction]

  aggregator:
    <<: *service
    command: [service, aggregator]

  influx-sink:
    <<: *service
    command: [service, influx-sink]
    environment:
      <<: *environment
      POLARSTREAM_INFLUX_URL: http://influxdb:8086
      POLARSTREAM_INFLUX_USERNAME: polarstream
      POLARSTREAM_INFLUX_PASSWORD: ${INFLUX_PASSWORD:?set it in deploy/.env}

  monitor:
    <<: *service
    command: [service, monitor]
    ports: ["127.0.0.1:8420:8420"]
    environment:
      <<: *environment
      POLARSTREAM_MONITOR_HOST: 0.0.0.0
      POLARSTREAM_MONITOR_PORT: "8420"
      POLARSTREAM_MONITOR_TOKEN: ${MONITOR_TOKEN:?set it in deploy/.env}

volumes:
  kafka:
  influxdb:
  grafana:
