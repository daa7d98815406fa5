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
      - alert: SteinwatchRestarting
        expr: changes(process_start_time_seconds[30m]) > 3 and on (job, instance) last_over_time(steinwatch_processes[30m])
        labels: {severity: critical}
        annotations: {summary: "The replica {{ $labels.instance }} keeps restarting."}
      - alert: SteinwatchUnready
        expr: steinwatch_ready == 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The replica {{ $labels.instance }} is not doing its share. Its /readyz says why."}
      - alert: SteinwatchUnwatched
        expr: max by (job, topic) (steinwatch_partitions) == 0 or sum by (job, topic) (steinwatch_owned_partitions) < max by (job, topic) (steinwatch_partitions)
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Partitions of {{ $labels.topic }} have no owner. The log says what is missing: the topic, an ACL, the limits table, or Kafka."}
      - alert: SteinwatchStuck
        expr: max by (job, topic) (steinwatch_checkpoint_age_seconds) > 300
        labels: {severity: critical}
        annotations: {summary: "A partition of {{ $labels.topic }} has made no progress for 5 minutes. The replica's log says why."}
      - alert: SteinwatchDelayed
        expr: max by (job, topic) (steinwatch_lag_seconds) > 1800
        labels: {severity: critical}
        annotations: {summary: "Events of {{ $labels.topic }} have waited for half an hour, behind a backlog or an open transaction."}
      - alert: SteinwatchNothingCharted
        expr: |
          sum by (job) (increase(steinwatch_events_total{outcome=~"unmatched|missing|repeated"}[1h]) or increase(steinwatch_rejections_total[1h])) > 100
          and sum by (job) (increase(steinwatch_events_total{outcome!~"unmatched|missing|repeated|command"}[1h])) == 0
        for: 15m
        labels: {severity: critical}
        annotations: {summary: "Records arrive, and none is charted: they match no monitor, have no count, repeat, or are rejected."}
      # Lengthen the day if all your processes report more rarely.
      - alert: SteinwatchNoEvents
        expr: sum by (job) (increase(steinwatch_events_total{outcome!~"unmatched|missing|repeated|command"}[25h])) == 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "No event has been charted for a day, or since the start."}
      - alert: SteinwatchBehind
        expr: sum by (job, topic) (steinwatch_lag_offsets) > 100000 and sum by (job, topic) (delta(steinwatch_lag_offsets[10m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "The charts of {{ $labels.topic }} fall further behind. Add replicas."}
      - alert: SteinwatchEventsLost
        expr: increase(steinwatch_skipped_offsets_total[1h]) > 0 or (steinwatch_skipped_offsets_total > 0 unless steinwatch_skipped_offsets_total offset 1h)
        labels: {severity: critical}
        annotations: {summary: "Retention removed events before they were charted."}
      - alert: SteinwatchLogReset
        expr: increase(steinwatch_log_resets_total[1h]) > 0 or (steinwatch_log_resets_total > 0 unless steinwatch_log_resets_total offset 1h)
        labels: {severity: critical}
        annotations: {summary: "A topic was truncated or recreated, so events or alarms may be lost. See the log."}
      - alert: SteinwatchStateLost
        expr: increase(steinwatch_rebuilds_total[1h]) > 0 or (steinwatch_rebuilds_total > 0 unless steinwatch_rebuilds_total offset 1h)
        labels: {severity: warning}
        annotations: {summary: "Redis lost checkpoints, which were rebuilt from what Kafka still holds."}
      - alert: SteinwatchNearlyFull
        expr: |
          sum by (job) (steinwatch_processes)
          > 0.9 * min by (job) (steinwatch_max_processes > 0) * clamp_min(count by (job) (steinwatch_max_processes) - 1, 1)
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "With one replica fewer, max_processes would leave little or no room. Add replicas, or raise it."}
      - alert: SteinwatchRejecting
        expr: sum by (job, reason) (rate(steinwatch_rejections_total[10m])) > 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "Records keep going to the dead-letter topic as {{ $labels.reason }}."}
      - alert: SteinwatchSplitProcesses
        expr: sum by (job) (increase(steinwatch_returned_processes_total[1h])) > 0
        labels: {severity: warning}
        annotations: {summary: "Producers disagree on the partitioner, so some charts see only part of their counts."}
      - alert: SteinwatchUndelivered
        expr: |
          max by (job, receiver) (steinwatch_delivery_partitions) == 0
          or sum by (job, receiver) (steinwatch_delivery_owned_partitions) < max by (job, receiver) (steinwatch_delivery_partitions)
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "No replica reads the alerts topic for the receiver {{ $labels.receiver }}. The log says why."}
      - alert: SteinwatchDeliveryDelayed
        expr: max by (job, receiver) (steinwatch_delivery_lag_seconds) > 900
        labels: {severity: critical}
        annotations: {summary: "The receiver {{ $labels.receiver }} is a quarter of an hour behind the alerts topic."}
      - alert: SteinwatchNobodyTold
        expr: |
          sum by (job) (increase(steinwatch_alarms_total{status="firing"}[1d])) > 0
          and sum by (job) (increase(steinwatch_deliveries_total{result=~"delivered|history"}[1d])) == 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "Alarms fire, and no receiver has been sent any for a day. Check their match, labels, charts and severities."}
      - alert: SteinwatchAlarmsHeld
        expr: sum by (job, receiver) (steinwatch_delivery_held_episodes) > 0
        for: 1h
        labels: {severity: warning}
        annotations: {summary: "History has been charted for an hour, and the receiver {{ $labels.receiver }} is not told of its open episodes until that ends."}
      - alert: SteinwatchReceiverDown
        expr: sum by (job, receiver) (rate(steinwatch_deliveries_total{result="retried"}[5m])) > 0 and sum by (job, receiver) (rate(steinwatch_deliveries_total{result="delivered"}[5m])) == 0
        for: 10m
        labels: {severity: critical}
        annotations: {summary: "Alarms wait for the receiver {{ $labels.receiver }}."}
      - alert: SteinwatchAlarmRefused
        expr: |
          sum by (job, receiver) (
            increase(steinwatch_deliveries_total{result=~"refused|lost"}[1h]) > 0
            or (steinwatch_deliveries_total{result=~"refused|lost"} > 0 unless steinwatch_deliveries_total offset 1h)
          )
        labels: {severity: critical}
        annotations: {summary: "The receiver {{ $labels.receiver }} refused an alarm for good, or retention removed one. See the log."}
      - alert: SteinwatchReloadRefused
        expr: increase(steinwatch_reloads_total{result="refused"}[1h]) > 0 and ignoring (result) increase(steinwatch_reloads_total{result="applied"}[1h]) == 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A new config or limits table was refused, and the old one still runs."}
