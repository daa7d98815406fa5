kafka:
  brokers: [localhost:9092]
  topics: [particles]
events:
  fields: {process: tool, count: particles_total}
limits_table: limits.yaml
monitors:
  - match: "etch-*"
    tally: counter            # the records are readings of a running total
    bucket: 20m               # the time that one wafer takes
    mu0: 2                    # particles per wafer, from the tools' qualification
    grid: {from: 1, to: 10}   # the means that can occur, so that the table builds in seconds
    expect_every: 2h          # a tool that goes quiet raises an alarm too
    labels: {team: etch}
  - match: "*"                # any other tool learns its own baseline
    tally: counter
    bucket: 20m
    grid: {from: 1, to: 10}
receivers:
  - name: on-call
    alertmanager: {urls: ["http://localhost:9093"]}
