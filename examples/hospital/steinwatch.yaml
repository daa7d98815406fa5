kafka:
  brokers: [localhost:9092]
  topics: [infections]
events:
  fields: {process: Ward, time: Week, count: Infections, exposure: Patient days}
baselines: baselines.jsonl    # written by designer fit
monitors:
  - match: "*"
    min_count: 2              # one case is no outbreak
    resolve_after: 4
    expect_every: 10d
    labels: {team: infection-control}
receivers:
  - name: infection-control
    slack: {url: {env: SLACK_WEBHOOK_URL}}
