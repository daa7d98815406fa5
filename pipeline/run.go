package pipeline

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"golang.org/x/sync/errgroup"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/internal/embedded"
	"github.com/steinwatch/steinwatch/pipeline/internal/delivery"
	"github.com/steinwatch/steinwatch/pipeline/internal/stream"
	"github.com/steinwatch/steinwatch/state"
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
	servers, err := embedded.Start(kafkaPort, append([]string{cfg.Kafka.AlertsTopic, cfg.Kafka.DeadLetterTopic}, cfg.Kafka.Topics...)...)
	if err != nil {
		return nil, nil, err
	}
	local := *cfg
	local.Kafka.Brokers, local.Kafka.TLS, local.Kafka.SASL = []string{servers.Broker}, nil, nil
	local.Redis = config.Redis{URL: servers.RedisURL}
	return &local, servers.Close, nil
}

// connect returns the servers, and the function that lets go of them.
func connect(ctx context.Context, cfg *config.Config, log *slog.Logger) (s stream.Servers, disconnect func(), err error) {
	s.Log = log
	if s.Redis, err = state.Dial(ctx, cfg.Redis); err != nil {
		return s, nil, err
	}
	if s.Kafka, err = broker.Dial(ctx, cfg.Kafka); err != nil {
		s.Redis.Close()
		return s, nil, err
	}
	return s, func() {
		s.Kafka.Close()
		s.Redis.Close()
	}, nil
}

// A replica is the charts, the deliveries and the page of one running processor.
type replica struct {
	stream.Servers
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
func (r *replica) run(ctx context.Context, reached *config.Config, log *slog.Logger) (err error) {
	defer func() {
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = nil
		}
	}()
	hangUps, stopListening := r.hangUps()
	defer stopListening()
	var disconnect func()
	if r.Servers, disconnect, err = connect(ctx, reached, log); err != nil {
		return err
	}
	defer disconnect()

	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	own := prometheus.WrapRegistererWithPrefix("steinwatch_", registry)
	r.charts, r.deliveries, r.reloads = stream.New(r.Servers, reached.Kafka, own), delivery.New(r.Servers, reached.Kafka, own), countReloads(own)
	stopServing, err := r.serveHTTP(registry)
	if err != nil {
		return err
	}
	defer stopServing()
	defer log.Info("stopped")

	first, err := r.awaitSetup(ctx)
	if err == nil {
		r.charts.Plan.Store(first.plan)
		err = r.charts.AwaitTopics(ctx)
	}
	if err != nil {
		return err
	}
	group, running := errgroup.WithContext(ctx)
	r.adopt(running, first)
	group.Go(func() error { return r.charts.Run(running) })
	group.Go(func() error {
		r.keepUp(running, first, hangUps)
		r.deliveries.Follow(running, nil, nil)
		return nil
	})
	return group.Wait()
}
