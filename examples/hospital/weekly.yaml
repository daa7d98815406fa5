kafka:
  brokers: [localhost:9092]
  topics: [infections]
events:
  fields: {process: Ward, time: Week, count: Infections, exposure: Patient days}
baselines: baselines.jsonl    # written by designer fit
monitors:
  - match: "*"
    preset: outbreak          # for short rises; it needs no limits table
    min_count: 2              # one case is no outbreak
    expect_every: 10d
    labels: {team: infection-control}
receivers:
  - name: infection-control
    slack: {url: {env: SLACK_WEBHOOK_URL}}
