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
  # Catching up, old losses, one bad record, a receiver that limits its rate, and a reload that was mended.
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
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 85m, exp_samples: []}
