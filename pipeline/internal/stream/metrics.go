package stream

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// No metric has a label per process: there may be millions.
type metrics struct {
	events                             [step.Outcomes]prometheus.Counter
	rejections, alarms                 *prometheus.CounterVec
	fenced, skipped, rebuilds, rekeyed prometheus.Counter
	movedProcesses, returnedProcesses  prometheus.Counter
}

// Every counter starts at 0, or a rule would miss its first step.
func (s *Service) register(registry prometheus.Registerer) {
	add := promauto.With(registry)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	counter := func(name, help string) prometheus.Counter { return counters(name, help).WithLabelValues() }
	s.metrics = metrics{
		rejections:        counters("rejections_total", "Records sent to the dead-letter topic.", "reason"),
		alarms:            counters("alarms_total", "Alarms raised.", "status"),
		fenced:            counter("fenced_total", "Writes refused because the checkpoint was no longer this replica's."),
		skipped:           counter("skipped_offsets_total", "Offsets that retention removed before they were processed."),
		rebuilds:          counter("rebuilds_total", "Partitions rebuilt from the log because Redis had lost their checkpoint."),
		rekeyed:           counter("rekeyed_events_total", "Events, and their copies for roll-ups, that were sent to the internal topic."),
		movedProcesses:    counter("moved_processes_total", "Processes that arrived from another partition."),
		returnedProcesses: counter("returned_processes_total", "Processes that came back to a partition, as when producers disagree on the partitioner."),
	}
	events := counters("events_total", "Events that were not rejected, by what became of them.", "outcome")
	for outcome := range step.Outcomes {
		if outcome != step.Partial { // only a bucket is
			s.metrics.events[outcome] = events.WithLabelValues(outcome.String())
		}
	}
	for _, reason := range event.Reasons {
		s.metrics.rejections.WithLabelValues(string(reason))
	}
	for _, status := range []alerting.Status{alerting.Firing, alerting.Resolved} {
		s.metrics.alarms.WithLabelValues(string(status))
	}
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "processes", Help: "Processes that this replica holds."}, func() float64 { return float64(s.count.Processes()) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "stuck_partitions", Help: "Partitions that are retrying after a failure."}, func() float64 { return float64(s.group.Stuck()) })
	registry.MustRegister(prometheus.CollectorFunc(s.collectPartitions))
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "max_processes", Help: "The most processes that this replica takes on."}, s.maxProcesses)
}

func (s *Service) maxProcesses() float64 {
	plan := s.Plan.Load()
	if plan == nil {
		return 0
	}
	return float64(plan.Config().MaxProcesses)
}

var (
	sizeGauge  = prometheus.NewDesc("partitions", "Partitions that an input topic has, or 0 while it is missing or not looked at yet.", []string{"topic"}, nil)
	ownedGauge = prometheus.NewDesc("owned_partitions", "Partitions of an input topic that the group has given to this replica.", []string{"topic"}, nil)

	partitionLabels = []string{"topic", "partition"}
	lagGauge        = prometheus.NewDesc("lag_offsets", "Offsets between the checkpoint and the end of the log, at the latest fetch.", partitionLabels, nil)
	delayGauge      = prometheus.NewDesc("lag_seconds", "Time since all that the log held was charted.", partitionLabels, nil)
	outboxGauge     = prometheus.NewDesc("outbox_messages", "Alarms and dead letters that wait to be published.", partitionLabels, nil)
	ageGauge        = prometheus.NewDesc("checkpoint_age_seconds", "Time since the checkpoint was written, or found up to date.", partitionLabels, nil)
)

// collectPartitions reports only the partitions that the replica has now.
func (s *Service) collectPartitions(metrics chan<- prometheus.Metric) {
	for _, topic := range s.group.TopicNames() {
		owned, all := s.group.Share(topic)
		metrics <- prometheus.MustNewConstMetric(sizeGauge, prometheus.GaugeValue, float64(all), topic)
		metrics <- prometheus.MustNewConstMetric(ownedGauge, prometheus.GaugeValue, float64(owned), topic)
	}
	for _, p := range s.group.Statuses() {
		gauge := func(desc *prometheus.Desc, value float64) {
			metrics <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, p.Topic, strconv.Itoa(int(p.Number)))
		}
		gauge(lagGauge, float64(p.Lag))
		gauge(delayGauge, time.Since(p.Settled).Seconds())
		gauge(outboxGauge, float64(p.Outbox))
		gauge(ageGauge, time.Since(p.Checkpointed).Seconds())
	}
}
