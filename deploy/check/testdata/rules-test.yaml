rule_files: [../../helm/files/rules.yaml]
tests:
  - interval: 1m
    input_series: []
    alert_rule_test:
      - {alertname: SteinwatchDown, eval_time: 10m, exp_alerts: [{exp_labels: {severity: critical}, exp_annotations: {summary: "No replica is running, so no process is watched."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_checkpoint_age_seconds{job="s",topic="t"}', values: 0+60x10}
    alert_rule_test:
      - {alertname: SteinwatchStuck, eval_time: 6m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: critical}, exp_annotations: {summary: "A partition of t has made no progress for 5 minutes. The replica's log says why."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_lag_offsets{job="s",topic="t"}', values: 200000+1000x30}
    alert_rule_test:
      - {alertname: SteinwatchBehind, eval_time: 25m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: warning}, exp_annotations: {summary: "The charts of t fall further behind. Add replicas."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_skipped_offsets_total{job="s"}', values: 3x10}
    alert_rule_test:
      - {alertname: SteinwatchEventsLost, eval_time: 5m, exp_alerts: [{exp_labels: {job: s, severity: critical}, exp_annotations: {summary: "Retention removed events before they were charted."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_rebuilds_total{job="s"}', values: 0x70 1x10}
    alert_rule_test:
      - {alertname: SteinwatchStateLost, eval_time: 75m, exp_alerts: [{exp_labels: {job: s, severity: warning}, exp_annotations: {summary: "Redis lost checkpoints, which were rebuilt from what Kafka still holds."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_rejections_total{job="s",reason="bad-json"}', values: 0+1x40}
    alert_rule_test:
      - {alertname: SteinwatchRejecting, eval_time: 35m, exp_alerts: [{exp_labels: {job: s, reason: bad-json, severity: warning}, exp_annotations: {summary: "Records keep going to the dead-letter topic as bad-json."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_returned_processes_total{job="s"}', values: 0 1x5}
    alert_rule_test:
      - {alertname: SteinwatchSplitProcesses, eval_time: 5m, exp_alerts: [{exp_labels: {job: s, severity: warning}, exp_annotations: {summary: "Producers disagree on the partitioner, so some charts see only part of their counts."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="retried"}', values: 0+5x20}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="delivered"}', values: 7x20}
    alert_rule_test:
      - {alertname: SteinwatchReceiverDown, eval_time: 15m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: critical}, exp_annotations: {summary: "Alarms wait for the receiver r."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="refused"}', values: 0 1x5}
    alert_rule_test:
      - {alertname: SteinwatchAlarmRefused, eval_time: 5m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: critical}, exp_annotations: {summary: "The receiver r refused an alarm for good, or retention removed one. See the log."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_reloads_total{job="s",result="refused"}', values: 0 1x30}
      - {series: 'steinwatch_reloads_total{job="s",result="applied"}', values: 0x31}
    alert_rule_test:
      - {alertname: SteinwatchReloadRefused, eval_time: 20m, exp_alerts: [{exp_labels: {job: s, result: refused, severity: warning}, exp_annotations: {summary: "A new config or limits table was refused, and the old one still runs."}}]}
  # No limits table, or no topic.
  - interval: 1m
    input_series:
      - {series: 'steinwatch_partitions{job="s",topic="t"}', values: 0x10}
      - {series: 'steinwatch_owned_partitions{job="s",topic="t"}', values: 0x10}
    alert_rule_test:
      - {alertname: SteinwatchUnwatched, eval_time: 8m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: critical}, exp_annotations: {summary: "Partitions of t have no owner. The log says what is missing: the topic, an ACL, the limits table, or Kafka."}}]}
  # No ACL for the group.
  - interval: 1m
    input_series:
      - {series: 'steinwatch_partitions{job="s",topic="t"}', values: 4x10}
      - {series: 'steinwatch_owned_partitions{job="s",topic="t"}', values: 0x10}
    alert_rule_test:
      - {alertname: SteinwatchUnwatched, eval_time: 8m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: critical}, exp_annotations: {summary: "Partitions of t have no owner. The log says what is missing: the topic, an ACL, the limits table, or Kafka."}}]}
  # Another program has joined the group.
  - interval: 1m
    input_series:
      - {series: 'steinwatch_partitions{job="s",topic="t"}', values: 4x10}
      - {series: 'steinwatch_owned_partitions{job="s",topic="t"}', values: 2x10}
    alert_rule_test:
      - {alertname: SteinwatchUnwatched, eval_time: 8m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: critical}, exp_annotations: {summary: "Partitions of t have no owner. The log says what is missing: the topic, an ACL, the limits table, or Kafka."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_lag_seconds{job="s",topic="t"}', values: 0+60x40}
    alert_rule_test:
      - {alertname: SteinwatchDelayed, eval_time: 35m, exp_alerts: [{exp_labels: {job: s, topic: t, severity: critical}, exp_annotations: {summary: "Events of t have waited for half an hour, behind a backlog or an open transaction."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_events_total{job="s",outcome="counted"}', values: 7x40}
      - {series: 'steinwatch_events_total{job="s",outcome="unmatched"}', values: 0+20x40}
    alert_rule_test:
      - {alertname: SteinwatchNothingCharted, eval_time: 30m, exp_alerts: [{exp_labels: {job: s, severity: critical}, exp_annotations: {summary: "Records arrive, and none is charted: they match no monitor, have no count, repeat, or are rejected."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_events_total{job="s",outcome="counted"}', values: 7x40}
      - {series: 'steinwatch_events_total{job="s",outcome="unmatched"}', values: 0x40}
      - {series: 'steinwatch_rejections_total{job="s",reason="bad-json"}', values: 0+20x40}
    alert_rule_test:
      - {alertname: SteinwatchNothingCharted, eval_time: 30m, exp_alerts: [{exp_labels: {job: s, severity: critical}, exp_annotations: {summary: "Records arrive, and none is charted: they match no monitor, have no count, repeat, or are rejected."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_events_total{job="s",outcome="counted"}', values: 0x80}
    alert_rule_test:
      - {alertname: SteinwatchNoEvents, eval_time: 70m, exp_alerts: [{exp_labels: {job: s, severity: warning}, exp_annotations: {summary: "No event has been charted for a day, or since the start."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_delivery_partitions{job="s",receiver="r"}', values: 4x10}
      - {series: 'steinwatch_delivery_owned_partitions{job="s",receiver="r"}', values: 0x10}
    alert_rule_test:
      - {alertname: SteinwatchUndelivered, eval_time: 8m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: critical}, exp_annotations: {summary: "No replica reads the alerts topic for the receiver r. The log says why."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_delivery_lag_seconds{job="s",receiver="r"}', values: 0+60x20}
    alert_rule_test:
      - {alertname: SteinwatchDeliveryDelayed, eval_time: 17m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: critical}, exp_annotations: {summary: "The receiver r is a quarter of an hour behind the alerts topic."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_alarms_total{job="s",status="firing"}', values: 0 1x30}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="delivered"}', values: 0x30}
    alert_rule_test:
      - {alertname: SteinwatchNobodyTold, eval_time: 20m, exp_alerts: [{exp_labels: {job: s, severity: warning}, exp_annotations: {summary: "Alarms fire, and no receiver has been sent any for a day. Check their match, labels, charts and severities."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_alarms_total{job="s",status="firing"}', values: 0 1x30}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="delivered"}', values: 0x30}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="history"}', values: 0 1x30}
    alert_rule_test:
      - {alertname: SteinwatchNobodyTold, eval_time: 20m, exp_alerts: []}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_delivery_held_episodes{job="s",receiver="r"}', values: 4x70}
    alert_rule_test:
      - {alertname: SteinwatchAlarmsHeld, eval_time: 30m, exp_alerts: []}
      - {alertname: SteinwatchAlarmsHeld, eval_time: 65m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: warning}, exp_annotations: {summary: "History has been charted for an hour, and the receiver r is not told of its open episodes until that ends."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_ready{job="s",instance="a"}', values: 0x30}
    alert_rule_test:
      - {alertname: SteinwatchUnready, eval_time: 20m, exp_alerts: [{exp_labels: {job: s, instance: a, severity: warning}, exp_annotations: {summary: "The replica a is not doing its share. Its /readyz says why."}}]}
  - interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="s",instance="a"}', values: 0+60x10}
      - {series: 'steinwatch_processes{job="s",instance="a"}', values: 0x10}
    alert_rule_test:
      - {alertname: SteinwatchRestarting, eval_time: 10m, exp_alerts: [{exp_labels: {job: s, instance: a, severity: critical}, exp_annotations: {summary: "The replica a keeps restarting."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_processes{job="s",instance="a"}', values: 60x30}
      - {series: 'steinwatch_processes{job="s",instance="b"}', values: 60x30}
      - {series: 'steinwatch_max_processes{job="s",instance="a"}', values: 100x30}
      - {series: 'steinwatch_max_processes{job="s",instance="b"}', values: 100x30}
    alert_rule_test:
      - {alertname: SteinwatchNearlyFull, eval_time: 20m, exp_alerts: [{exp_labels: {job: s, severity: warning}, exp_annotations: {summary: "With one replica fewer, max_processes would leave little or no room. Add replicas, or raise it."}}]}
  - interval: 1m
    input_series:
      - {series: 'steinwatch_log_resets_total{job="s"}', values: 1x10}
    alert_rule_test:
      - {alertname: SteinwatchLogReset, eval_time: 5m, exp_alerts: [{exp_labels: {job: s, severity: critical}, exp_annotations: {summary: "A topic was truncated or recreated, so events or alarms may be lost. See the log."}}]}
  # Lost before the first scrape.
  - interval: 1m
    input_series:
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="lost"}', values: 4x10}
    alert_rule_test:
      - {alertname: SteinwatchAlarmRefused, eval_time: 5m, exp_alerts: [{exp_labels: {job: s, receiver: r, severity: critical}, exp_annotations: {summary: "The receiver r refused an alarm for good, or retention removed one. See the log."}}]}
  # Catching up, old losses, one bad record, a receiver that limits its rate, a rebalance, and a reload that was mended.
  - interval: 1m
    input_series:
      - {series: 'steinwatch_processes{job="s"}', values: 5x90}
      - {series: 'steinwatch_checkpoint_age_seconds{job="s",topic="t"}', values: 1x90}
      - {series: 'steinwatch_lag_offsets{job="s",topic="t"}', values: 900000-1000x90}
      - {series: 'steinwatch_skipped_offsets_total{job="s"}', values: 3x90}
      - {series: 'steinwatch_rebuilds_total{job="s"}', values: 0x90}
      - {series: 'steinwatch_rejections_total{job="s",reason="bad-json"}', values: 0x80 1x9}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="retried"}', values: 0+5x90}
      - {series: 'steinwatch_deliveries_total{job="s",receiver="r",result="delivered"}', values: 0+5x90}
      - {series: 'steinwatch_reloads_total{job="s",result="refused"}', values: 0x50 1x39}
      - {series: 'steinwatch_reloads_total{job="s",result="applied"}', values: 0x55 1x34}
      - {series: 'steinwatch_max_processes{job="s"}', values: 100x90}
      - {series: 'steinwatch_ready{job="s"}', values: 1x80 0 0 1x7}
      - {series: 'steinwatch_partitions{job="s",topic="t"}', values: 4x90}
      - {series: 'steinwatch_owned_partitions{job="s",topic="t",instance="a"}', values: 2x83 0 2x5}
      - {series: 'steinwatch_owned_partitions{job="s",topic="t",instance="b"}', values: 2x90}
      - {series: 'steinwatch_delivery_partitions{job="s",receiver="r"}', values: 4x90}
      - {series: 'steinwatch_delivery_owned_partitions{job="s",receiver="r"}', values: 4x90}
      - {series: 'steinwatch_lag_seconds{job="s",topic="t"}', values: 600x90}
      - {series: 'steinwatch_delivery_lag_seconds{job="s",receiver="r"}', values: 60x90}
      - {series: 'steinwatch_events_total{job="s",outcome="counted"}', values: 0+1x90}
      - {series: 'steinwatch_events_total{job="s",outcome="unmatched"}', values: 0+50x90}
      - {series: 'steinwatch_alarms_total{job="s",status="firing"}', values: 0+5x90}
      - {series: 'steinwatch_log_resets_total{job="s"}', values: 1x90}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 85m, exp_samples: []}
