# The processor's own health. A counter can step before its first scrape, which
# increase() misses, so the rules for losses also look for a new series above 0.
groups:
  - name: steinwatch
    rules:
      - alert: SteinwatchDown
        expr: absent(steinwatch_processes)
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "No replica is running, so no process is watched."}
      - alert: SteinwatchStuck
        expr: max by (job, topic) (steinwatch_checkpoint_age_seconds) > 300
        labels: {severity: critical}
        annotations: {summary: "A partition of {{ $labels.topic }} has made no progress for 5 minutes. The replica's log says why."}
      - alert: SteinwatchBehind
        expr: sum by (job, topic) (steinwatch_lag_offsets) > 100000 and sum by (job, topic) (delta(steinwatch_lag_offsets[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The charts of {{ $labels.topic }} fall further behind. Add replicas."}
      - alert: SteinwatchEventsLost
        expr: increase(steinwatch_skipped_offsets_total[1h]) > 0 or (steinwatch_skipped_offsets_total > 0 unless steinwatch_skipped_offsets_total offset 1h)
        labels: {severity: critical}
        annotations: {summary: "Retention removed events before they were charted."}
      - alert: SteinwatchStateLost
        expr: increase(steinwatch_rebuilds_total[1h]) > 0 or (steinwatch_rebuilds_total > 0 unless steinwatch_rebuilds_total offset 1h)
        labels: {severity: warning}
        annotations: {summary: "Redis lost checkpoints, which were rebuilt from what Kafka still holds."}
      - alert: SteinwatchRejecting
        expr: sum by (job, reason) (rate(steinwatch_rejections_total[10m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Records keep going to the dead-letter topic as {{ $labels.reason }}."}
      - alert: SteinwatchSplitProcesses
        expr: sum by (job) (increase(steinwatch_returned_processes_total[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: "Producers disagree on the partitioner, so some charts see only part of their counts."}
      - alert: SteinwatchReceiverDown
        expr: sum by (job, receiver) (rate(steinwatch_deliveries_total{result="retried"}[5m])) > 0 and sum by (job, receiver) (rate(steinwatch_deliveries_total{result="delivered"}[5m])) == 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "Alarms wait for the receiver {{ $labels.receiver }}."}
      - alert: SteinwatchAlarmRefused
        expr: sum by (job, receiver) (increase(steinwatch_deliveries_total{result=~"refused|lost"}[1h])) > 0
        labels: {severity: critical}
        annotations: {summary: "The receiver {{ $labels.receiver }} refused an alarm for good, or retention removed one. See the log."}
      - alert: SteinwatchReloadRefused
        expr: increase(steinwatch_reloads_total{result="refused"}[1h]) > 0 and ignoring (result) increase(steinwatch_reloads_total{result="applied"}[1h]) == 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A new config or limits table was refused, and the old one still runs."}
