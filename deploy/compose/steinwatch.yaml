kafka: {brokers: ["kafka:19092"]}
redis: {url: "redis://redis:6379/0"}
http: {listen: "0.0.0.0:8080", external_url: "http://127.0.0.1:8080"}
monitors:
  - match: "*"
receivers:
  - name: on-call
    alertmanager: {urls: ["http://alertmanager:9093"]}
