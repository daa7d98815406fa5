image: {repository: example/steinwatch, tag: "1.0", pullSecrets: [pull]}
config:
  kafka:
    brokers: ["kafka-0:9093", "kafka-1:9093"]
    topics: [fab, wards, "lab.*"]
    start: latest
    exactly_once: true
    tls: {ca_file: secrets/kafka/ca.crt}
    sasl: {mechanism: scram-sha-512, username: steinwatch, password: {file: secrets/kafka/password}}
  redis:
    sentinel: {master: main, addresses: ["sentinel:26379"]}
    password: {env: REDIS_PASSWORD}
  http: {external_url: "https://steinwatch.example", username: on-call, password: {env: PAGE_PASSWORD}, actions: true}
  max_processes: 2000000
  events:
    topics:
      wards: {process: "{site}/{ward}"}
      "lab.*": {format: avro, envelope: debezium, schema_registry: {url: "http://registry:8081"}}
  rollups: [{match: "*/*", process: "{1}"}]
  monitors:
    - {match: "*/*", bucket: 1w, tally: records, revise: 4, preset: outbreak, unit: cases}
    - {match: "etch-*", mu0: 1.48, arl0: 1000000, labels: {team: fab}}
    - {match: "*", expect_every: 1d, learn: auto, max_trend: 0.5, accept_after: 100, special_days: [12-25, 2026-08-01]}
  receivers:
    - {name: on-call, alertmanager: {urls: ["http://alertmanager:9093"]}}
    - {name: fab, severities: [critical], incident_per: episode, digest_after: 10, pagerduty: {routing_key: {env: PAGERDUTY_KEY}}}
secrets: [kafka]
serviceAccountName: steinwatch
envFromSecrets: [passwords]
extraVolumes: [{name: baselines, persistentVolumeClaim: {claimName: baselines}}]
extraVolumeMounts: [{name: baselines, mountPath: /baselines}]
resources: {limits: {memory: 8Gi}}
podDisruptionBudget: {maxUnavailable: 25%}
autoscaling: {enabled: true}
serviceMonitor: {enabled: true, labels: {release: prometheus}}
prometheusRule: {enabled: true}
dashboard: {enabled: true}
networkPolicy:
  enabled: true
  from: [{namespaceSelector: {matchLabels: {name: monitoring}}}]
  egress: [{ports: [{port: 9093}, {port: 6379}, {port: 26379}]}]
podAnnotations: {team: fab}
nodeSelector: {pool: general}
tolerations: [{key: dedicated, operator: Exists}]
affinity: {nodeAffinity: {preferredDuringSchedulingIgnoredDuringExecution: [{weight: 1, preference: {matchExpressions: [{key: ssd, operator: Exists}]}}]}}
