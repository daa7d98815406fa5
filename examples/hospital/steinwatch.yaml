kafka:
  brokers: [localhost:9092]
  topics: [cases]
events:
  process: "{Hospital}/{Ward}"       # whatever a record's key is
  fields: {id: Case, time: Sampled}
rollups:
  - {match: "*/*", process: "{1}"}   # each hospital, as the sum of its wards
monitors:
  - match: "*"
    bucket: 1w
    tally: records                   # each row is one case
    revise: 4                        # a case can be added, moved or withdrawn for four more weeks
    preset: outbreak                 # for short rises; it needs no limits table
    min_count: 5                     # fewer cases in a week are no outbreak here
    labels: {team: infection-control}
receivers:
  - name: infection-control
    slack: {url: {env: SLACK_WEBHOOK_URL}}
