# A whole Steinwatch on one machine: docker compose -f deploy/compose.yaml up
# The page is on 127.0.0.1:8080, Alertmanager on 9093, and Kafka on 9092.
name: steinwatch

x-steinwatch: &steinwatch
  build: ..
  read_only: true
  configs: [{source: steinwatch, target: /etc/steinwatch.yaml}]

services:
  kafka:
    image: apache/kafka:4.1.1
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://:9094
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@kafka:9094
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_NUM_PARTITIONS: 4
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
    healthcheck:
      test: /opt/kafka/bin/kafka-topics.sh --bootstrap-server kafka:19092 --create --if-not-exists --topic counts
      interval: 10s
      start_period: 1m

  redis:
    image: redis:7
    command: [redis-server, --appendonly, "yes", --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck: {test: [CMD, redis-cli, ping], interval: 5s}

  alertmanager:
    image: prom/alertmanager:v0.28.1
    command: [--config.file=/etc/alertmanager.yml, --cluster.listen-address=]
    ports: ["127.0.0.1:9093:9093"]
    configs: [{source: alertmanager, target: /etc/alertmanager.yml}]

  designer:
    <<: *steinwatch
    entrypoint: [designer, build, --config, /etc/steinwatch.yaml]
    depends_on: {redis: {condition: service_healthy}}

  processor:
    <<: *steinwatch
    command: [run, --config, /etc/steinwatch.yaml]
    ports: ["127.0.0.1:8080:8080"]
    restart: unless-stopped
    stop_grace_period: 30s
    depends_on:
      kafka: {condition: service_healthy}
      designer: {condition: service_completed_successfully}

volumes: {kafka: {}, redis: {}}

configs:
  steinwatch: {file: compose/steinwatch.yaml}
  alertmanager: {file: compose/alertmanager.yml}
