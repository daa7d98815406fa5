image:
  # Build it from the Dockerfile, and push it where the cluster can pull it.
  repository: steinwatch
  tag: "" # the chart's appVersion if empty
  pullPolicy: IfNotPresent
  pullSecrets: [] # names

# Replicas beyond the number of partitions stand by.
replicas: 2

# The config file, with any key of docs/configuration.md. The chart sets http.listen.
config:
  kafka:
    brokers: ["kafka:9092"]
  redis:
    url: redis://redis:6379/0
  # About what fits into the memory limit below, with learned baselines and the default
  # history. Full calendars need about twice that memory (docs/performance.md). The cap
  # holds for inherited partitions too, so leave room for a replica's loss.
  max_processes: 200000
  monitors:
    - match: "*"

# Existing Secrets. Each is mounted at /etc/steinwatch/secrets/NAME, so the config
# can say password: {file: secrets/NAME/password} or ca_file: secrets/NAME/ca.crt.
secrets: []
# Existing Secrets whose keys become environment variables, for {env: NAME}.
envFromSecrets: []
# An existing ServiceAccount, such as one with an AWS role for MSK.
serviceAccountName: ""
# For a baselines file, or a Protobuf descriptor.
extraVolumes: []
extraVolumeMounts: []

# GOMEMLIMIT is set to 90% of the memory limit.
resources:
  requests: {cpu: 250m, memory: 1536Mi}
  limits: {memory: 1536Mi}

# A stop takes up to 5 s for the last checkpoint, and 3 s to leave the group.
terminationGracePeriodSeconds: 30

# Publishes the limits table to Redis before each install, upgrade and rollback.
# It keeps the entries that the old replicas need.
designer:
  enabled: true
  resources:
    requests: {cpu: "1", memory: 512Mi}
    limits: {memory: 512Mi}

podDisruptionBudget:
  enabled: true
  maxUnavailable: 1

autoscaling:
  enabled: false
  minReplicas: 2
  maxReplicas: 8
  targetCPUUtilization: 70

# These two need the Prometheus Operator. The labels are those that it selects by.
serviceMonitor:
  enabled: false
  interval: 30s
  labels: {}
prometheusRule:
  enabled: false
  labels: {}

# A ConfigMap for Grafana's sidecar.
dashboard:
  enabled: false
  labels: {grafana_dashboard: "1"}

networkPolicy:
  enabled: false
  # Who may reach the page and the metrics. If empty, the pods of this namespace.
  from: []
  # Rules for Kafka, Redis, the receivers, a schema registry and a token issuer; DNS is added.
  # If empty, egress is not limited.
  egress: []

podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
