package pipeline

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"slices"
	"strconv"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/embedded"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/delivery"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
	"github.com/steinwatch/steinwatch/pipeline/internal/stream"
)

// Run is one replica of the service. It returns nil once ctx has ended and the
// last checkpoint is written. If the config came from a file, SIGHUP reloads it.
func Run(ctx context.Context, cfg *config.Config, log *slog.Logger) error {
	return (&replica{started: cfg}).run(ctx, cfg, log)
}

// RunEmbedded is Run on an in-process Kafka and Redis, which keep nothing.
// Kafka takes the port of the config's first broker, on loopback.
func RunEmbedded(ctx context.Context, cfg *config.Config, log *slog.Logger) error {
	_, portText, _ := net.SplitHostPort(cfg.Kafka.Brokers[0])
	port, _ := strconv.Atoi(portText)
	local, stop, err := embed(cfg, port)
	if err != nil {
		return err
	}
	defer stop()
	log.Warn("Kafka and Redis run inside this program: nothing is kept when it stops", "kafka", local.Kafka.Brokers[0])
	return (&replica{started: cfg, designs: true}).run(ctx, local, log)
}

// embed starts the embedded servers and returns the config pointed at them.
func embed(cfg *config.Config, kafkaPort int) (*config.Config, func(), error) {
	topics := append([]string{cfg.Kafka.AlertsTopic, cfg.Kafka.DeadLetterTopic}, cfg.Kafka.Topics...)
	servers, err := embedded.Start(kafkaPort, slices.DeleteFunc(topics, glob.IsPattern)...)
	if err != nil {
		return nil, nil, err
	}
	local := *cfg
	local.Kafka.Brokers = []string{servers.Broker}
	local.Kafka.TLS, local.Kafka.SASL = nil, nil
	local.Redis = config.Redis{URL: servers.RedisURL}
	return &local, servers.Close, nil
}

// connect returns the servers, and the function that lets go of them.
func connect(ctx context.Context, cfg *config.Config, log *slog.Logger) (partition.Servers, func(), error) {
	redis, err := store.Open(ctx, cfg.Redis)
	if err != nil {
		return partition.Servers{}, nil, err
	}
	internalTopic := rekeyTopic(ctx, cfg, redis)
	cluster, err := kafka.Dial(ctx, cfg.Kafka, internalTopic)
	if err != nil {
		redis.Close()
		return partition.Servers{}, nil, err
	}
	disconnect := func() {
		cluster.Close()
		redis.Close()
	}
	return partition.Servers{Kafka: cluster, Redis: redis, Log: log, Names: cfg.Kafka, RekeyTopic: internalTopic}, disconnect, nil
}

// rekeyTopic returns the internal topic if the config needs it, or an earlier one has left processes there.
func rekeyTopic(ctx context.Context, cfg *config.Config, redis *store.Client) string {
	topic := rekey.Topic(cfg.Kafka.Group)
	if rekey.IsNeeded(cfg) {
		return topic
	}
	phases, err := redis.Phases(ctx, store.Partition{Group: cfg.Kafka.Group, Topic: topic})
	if err != nil || phases[0] == store.Unwritten {
		return ""
	}
	return topic
}

// A replica is the charts, the deliveries and the page of one running processor.
type replica struct {
	partition.Servers
	// started is the config as it was at the start.
	started *config.Config
	// designs says that limits are designed as they are needed, with no table.
	designs bool
	// listening, if set, is told the page's address.
	listening func(url string)

	charts     *stream.Service
	deliveries *delivery.Service
	reloads    *prometheus.CounterVec
}

// run takes the servers' addresses from reached, which differs from started when they are embedded.
func (r *replica) run(ctx context.Context, reached *config.Config, log *slog.Logger) error {
	err := r.serve(ctx, reached, log)
	if ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (r *replica) serve(ctx context.Context, reached *config.Config, log *slog.Logger) error {
	hangUps, stopListening := r.hangUps()
	defer stopListening()
	servers, disconnect, err := connect(ctx, reached, log)
	if err != nil {
		return err
	}
	defer disconnect()
	r.Servers = servers

	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	own := prometheus.WrapRegistererWithPrefix("steinwatch_", registry)
	logResets := promauto.With(own).NewCounter(prometheus.CounterOpts{Name: "log_resets_total", Help: "Partitions whose topic was recreated, or whose log lost its end."})
	promauto.With(own).NewGaugeFunc(prometheus.GaugeOpts{Name: "ready", Help: "1 while /readyz answers 200."}, r.readiness)
	r.charts = stream.New(servers, logResets, own)
	r.deliveries = delivery.New(servers, logResets, own)
	r.reloads = countReloads(own)
	stopServing, err := r.serveHTTP(registry)
	if err != nil {
		return err
	}
	defer stopServing()
	defer log.Info("stopped")

	first, err := r.awaitSetup(ctx)
	if err != nil {
		return err
	}
	r.charts.Plan.Store(first.plan) // the page needs no more
	if err := r.AwaitTopics(ctx); err != nil {
		return err
	}
	if err := r.charts.AwaitOrigins(ctx); err != nil {
		return err
	}
	if err := r.Redis.CheckEviction(ctx); err != nil {
		log.Warn("Redis may evict checkpoints: set maxmemory-policy to noeviction", "cause", err)
	}
	r.adopt(ctx, first)
	var charting sync.WaitGroup
	charting.Go(func() { r.charts.Run(ctx) })
	r.keepUp(ctx, first, hangUps)
	r.deliveries.Follow(ctx, nil)
	charting.Wait()
	return nil
}
