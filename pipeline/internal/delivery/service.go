// Package delivery owns the way from the alerts topic to the receivers. Each
// receiver has its own consumer group and checkpoint, so none holds up another,
// or the charts.
package delivery

import (
	"context"
	"reflect"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/pipeline/internal/digest"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

// A Service is one replica's share of the deliveries.
type Service struct {
	servers    partition.Servers
	deliveries *prometheus.CounterVec
	logResets  prometheus.Counter

	mu     sync.Mutex
	routes []*route
}

// A route is the deliveries to one receiver.
type route struct {
	Receiver
	group      partition.Group
	deliveries *prometheus.CounterVec
	// began is when this replica learnt of the receiver.
	began time.Time
	// quietUntil is when the receiver wants to hear from any partition again, in milliseconds since 1970.
	quietUntil atomic.Int64
	progress   progress

	stop func()
	done sync.WaitGroup
}

// reachesPeople reports whether nothing stands between the receiver and those whom it wakes.
func (r *route) reachesPeople() bool { return r.digests != nil }

// digestsStorms reports whether a storm's incidents become one.
func (r *route) digestsStorms() bool {
	return r.config.DigestAfter > 0 && (r.config.Digest == nil || *r.config.Digest)
}

// The results of an attempt to deliver.
const (
	delivered = "delivered"
	retried   = "retried"
	refused   = "refused"
	repeated  = "repeated"
	lost      = "lost"
	digested  = "digested"
	history   = "history"
)

// New returns a service whose metrics are registered.
func New(servers partition.Servers, logResets prometheus.Counter, registry prometheus.Registerer) *Service {
	s := &Service{servers: servers, logResets: logResets}
	s.deliveries = promauto.With(registry).NewCounterVec(
		prometheus.CounterOpts{Name: "deliveries_total", Help: "Attempts to deliver an alarm, by result."}, []string{"receiver", "result"})
	registry.MustRegister(prometheus.CollectorFunc(s.collect))
	return s
}

var (
	receiverLabels = []string{"receiver"}
	sizeGauge      = prometheus.NewDesc("delivery_partitions", "Partitions of the alerts topic, or 0 while it is missing or not looked at yet.", receiverLabels, nil)
	ownedGauge     = prometheus.NewDesc("delivery_owned_partitions", "Partitions of the alerts topic that a receiver's group has given to this replica.", receiverLabels, nil)
	openGauge      = prometheus.NewDesc("delivery_open_incidents", "Incidents that a receiver has been told of and that are open, among which a digest is one.", receiverLabels, nil)
	digestGauge    = prometheus.NewDesc("delivery_digested_episodes", "Open episodes that a receiver's digest stands for.", receiverLabels, nil)
	heldGauge      = prometheus.NewDesc("delivery_held_episodes", "Open episodes that wait for the end of a backfill.", receiverLabels, nil)

	partitionLabels = []string{"receiver", "partition"}
	lagGauge        = prometheus.NewDesc("delivery_lag_offsets", "Offsets of the alerts topic that a receiver has yet to be sent.", partitionLabels, nil)
	delayGauge      = prometheus.NewDesc("delivery_lag_seconds", "Time since a receiver had been sent all that the alerts topic held.", partitionLabels, nil)
)

// collect reports only the receivers and partitions that the replica has now.
func (s *Service) collect(metrics chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		metrics <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	for _, r := range s.running() {
		name := r.config.Name
		owned, all := r.group.Share(s.servers.Names.AlertsTopic)
		gauge(sizeGauge, float64(all), name)
		gauge(ownedGauge, float64(owned), name)
		status := r.status()
		gauge(openGauge, float64(status.Open), name)
		gauge(digestGauge, float64(status.InDigest), name)
		gauge(heldGauge, float64(status.Held), name)
		for _, p := range r.group.Statuses() {
			number := strconv.Itoa(int(p.Number))
			gauge(lagGauge, float64(p.Lag), name, number)
			gauge(delayGauge, time.Since(p.Settled).Seconds(), name, number)
		}
	}
}

// Unready says why Kafka or Redis keeps a receiver from being served, or "" if
// nothing does. A receiver that is down itself is no fault of the replica's.
func (s *Service) Unready() string {
	for _, r := range s.running() {
		if cause := r.group.Unready(); cause != "" {
			return "receiver " + r.config.Name + ": " + cause
		}
	}
	return ""
}

func (s *Service) running() []*route {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.routes
}

// A Receiver is one of a config's, ready to be sent to.
type Receiver struct {
	config config.Receiver
	alarms *alerting.Receiver
	// digests is nil unless it reaches people.
	digests *digest.Sender
	origins rekey.Origins
}

func (r Receiver) equals(other Receiver) bool {
	return r.origins == other.origins && reflect.DeepEqual(r.config, other.config)
}

// Receivers makes a config's receivers, or says why one cannot be made.
func Receivers(cfg *config.Config) (all []Receiver, err error) {
	origins := rekey.OriginsIn(cfg)
	for _, r := range cfg.Receivers {
		alarms, err := alerting.NewReceiver(r)
		if err != nil {
			return nil, err
		}
		digests, err := digest.NewSender(r)
		if err != nil {
			return nil, err
		}
		all = append(all, Receiver{r, alarms, digests, origins})
	}
	return all, nil
}

// Follow delivers to exactly these receivers until ctx ends. One that is
// unchanged is left running. One goroutine calls it.
func (s *Service) Follow(ctx context.Context, receivers []Receiver) {
	routes := make([]*route, len(receivers))
	var stopped []*route
	for _, r := range s.running() {
		i := slices.IndexFunc(receivers, r.equals)
		if i >= 0 {
			routes[i] = r
			continue
		}
		r.stop()
		stopped = append(stopped, r)
	}
	for _, r := range stopped {
		r.done.Wait()
		s.deliveries.DeletePartialMatch(prometheus.Labels{"receiver": r.config.Name})
	}
	for i, receiver := range receivers {
		if routes[i] == nil {
			routes[i] = s.start(ctx, receiver)
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.routes = routes
}

func (s *Service) start(ctx context.Context, receiver Receiver) *route {
	r := &route{Receiver: receiver, deliveries: s.deliveries, began: time.Now()}
	for _, result := range []string{delivered, retried, refused, repeated, lost, digested, history} {
		r.counter(result) // it starts at 0, or a rule would miss its first step
	}
	servers := s.servers
	servers.Log = servers.Log.With("receiver", r.config.Name)
	r.group = partition.Group{
		Servers: servers, Name: servers.Names.Group + ".to." + r.config.Name, Topics: kafka.Subscription{Names: []string{servers.Names.AlertsTopic}},
		NewWorker: r.newDispatcher, LogResets: s.logResets,
	}
	ctx, r.stop = context.WithCancel(ctx)
	r.done.Go(func() { r.group.Run(ctx) })
	return r
}

func (r *route) counter(result string) prometheus.Counter {
	return r.deliveries.WithLabelValues(r.config.Name, result)
}
