package stream

import (
	"fmt"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// No metric has a label per process: there may be millions.
type metrics struct {
	events, rejections, alarms *prometheus.CounterVec
	lag                        *prometheus.GaugeVec
	fenced, skipped            prometheus.Counter
}

// Handler returns the routes /metrics, /healthz and /readyz.
func (s *Service) Handler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(prometheus.WrapRegistererWithPrefix("steinwatch_", registry))
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	s.metrics = metrics{
		events:     counter("events_total", "Events that were not rejected, by what became of them.", "outcome"),
		rejections: counter("rejections_total", "Records sent to the dead-letter topic.", "reason"),
		alarms:     counter("alarms_total", "Alarms raised.", "status"),
		fenced:     counter("fenced_total", "Writes refused because the checkpoint was no longer this replica's.").WithLabelValues(),
		skipped:    counter("skipped_offsets_total", "Offsets that retention removed before they were processed.").WithLabelValues(),
		lag:        add.NewGaugeVec(prometheus.GaugeOpts{Name: "lag_offsets", Help: "Offsets between the checkpoint and the end of the log, at the latest fetch."}, []string{"topic", "partition"}),
	}
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "processes", Help: "Processes that this replica holds."}, func() float64 { return float64(s.census.Processes()) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "stuck_partitions", Help: "Partitions that are retrying after a failure."}, func() float64 { return float64(s.troubled.Load()) })

	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "alive") })
	routes.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		switch {
		case !s.joined.Load():
			http.Error(w, "not in the consumer group yet: see the log", http.StatusServiceUnavailable)
		case s.troubled.Load() > 0:
			http.Error(w, "a partition is stuck: see the log", http.StatusServiceUnavailable)
		default:
			fmt.Fprintln(w, "ready")
		}
	})
	return routes
}
