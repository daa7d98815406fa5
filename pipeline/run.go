package pipeline

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/internal/cli"
	"github.com/steinwatch/steinwatch/internal/embedded"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
	"github.com/steinwatch/steinwatch/pipeline/internal/stream"
	"github.com/steinwatch/steinwatch/state"
)

// Run is one replica of the service. It returns nil once ctx has ended and the
// last checkpoint is written.
func Run(ctx context.Context, cfg *config.Config, log *slog.Logger) error {
	return run(ctx, cfg, log, planFromTable)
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
	return run(ctx, local, log, planWithoutTable)
}

// embed starts the embedded servers and returns the config pointed at them.
func embed(cfg *config.Config, kafkaPort int) (*config.Config, func(), error) {
	servers, err := embedded.Start(kafkaPort, append([]string{cfg.Kafka.AlertsTopic, cfg.Kafka.DeadLetterTopic}, cfg.Kafka.Topics...)...)
	if err != nil {
		return nil, nil, err
	}
	local := *cfg
	local.Kafka.Brokers, local.Redis = []string{servers.Broker}, config.Redis{URL: servers.RedisURL}
	return &local, servers.Close, nil
}

type planner func(context.Context, *stream.Service) (*step.Plan, error)

func run(ctx context.Context, cfg *config.Config, log *slog.Logger, makePlan planner) (err error) {
	defer func() {
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = nil
		}
	}()
	service := &stream.Service{Config: cfg, Log: log}
	if service.Redis, err = state.Dial(ctx, cfg.Redis); err != nil {
		return err
	}
	defer service.Redis.Close()
	if service.Kafka, err = broker.Dial(ctx, cfg.Kafka.Brokers); err != nil {
		return err
	}
	defer service.Kafka.Close()

	listener, err := net.Listen("tcp", cfg.HTTP.Listen)
	if err != nil {
		return fmt.Errorf("serve http.listen: %w", err)
	}
	server := &http.Server{Handler: service.Handler(), ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute}
	defer server.Close()
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the HTTP server stopped", "error", err)
		}
	}()
	log.Info("started", "version", cli.Version(), "http", listener.Addr().String())
	defer log.Info("stopped")

	plan, err := makePlan(ctx, service)
	if err != nil {
		return err
	}
	for _, warning := range warnings(cfg, nil) {
		log.Warn(warning)
	}
	return service.Run(ctx, plan)
}
