package pipeline

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/signal"
	"reflect"
	"syscall"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/rekey"
)

const (
	applied = "applied"
	refused = "refused"
)

func countReloads(registry prometheus.Registerer) *prometheus.CounterVec {
	reloads := promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: "reloads_total", Help: "New configs and limits tables, by result."}, []string{"result"})
	reloads.WithLabelValues(applied)
	reloads.WithLabelValues(refused)
	return reloads
}

func (r *replica) hangUps() (<-chan os.Signal, func()) {
	signals := make(chan os.Signal, 1)
	if r.started.Path != "" {
		signal.Notify(signals, syscall.SIGHUP)
	}
	return signals, func() { signal.Stop(signals) }
}

// awaitSetup waits for a table in Redis, which a designer job may still be building.
func (r *replica) awaitSetup(ctx context.Context) (s setup, err error) {
	var failure error
	err = retry.Do(ctx, r.Log, "waiting for the limits table", func() error {
		s, failure = r.firstSetup(ctx)
		if errors.Is(failure, errNoTable) && r.started.LimitsTable == "" {
			return failure
		}
		return nil
	})
	return s, errors.Join(err, failure)
}

func (r *replica) firstSetup(ctx context.Context) (setup, error) {
	table, err := r.storedTable(ctx, r.started)
	if err != nil {
		return setup{}, err
	}
	return r.prepare(ctx, r.started, table)
}

func (r *replica) adopt(ctx context.Context, s setup) {
	for _, warning := range warnings(s.plan.Config(), nil) {
		r.Log.Warn(warning)
	}
	r.charts.Plan.Store(s.plan)
	r.deliveries.Follow(ctx, s.receivers)
}

// A candidate is a config, and the table that it was last tried with.
type candidate struct {
	config *config.Config
	table  []byte
}

// A reloader swaps a replica's setup.
type reloader struct {
	*replica
	current setup
	running candidate
	// wanted is a refused config, which may lack only its table.
	wanted candidate
}

// keepUp reloads at each signal and at each new table, until ctx ends.
func (r *replica) keepUp(ctx context.Context, first setup, signals <-chan os.Signal) {
	l := reloader{replica: r, current: first, running: candidate{first.plan.Config(), first.table}}
	look := time.Tick(2 * time.Second)
	for {
		select {
		case <-ctx.Done():
			return
		case <-signals:
			l.reloadConfig(ctx)
		case <-look:
			l.lookForTable(ctx, &l.wanted)
			l.lookForTable(ctx, &l.running)
		}
	}
}

func (l *reloader) reloadConfig(ctx context.Context) {
	l.wanted = candidate{}
	cfg, err := l.reread()
	if err != nil {
		l.refuse(err)
		return
	}
	table, err := l.storedTable(ctx, cfg)
	l.wanted = candidate{cfg, table}
	if err != nil {
		l.refuse(err)
		return
	}
	l.try(ctx, l.wanted)
}

func (l *reloader) lookForTable(ctx context.Context, c *candidate) {
	if c.config == nil {
		return
	}
	table, err := l.storedTable(ctx, c.config)
	switch {
	case err != nil: // the partitions report a Redis that is down
	case table == nil && c == &l.running && l.current.table != nil:
		l.putBack(ctx)
	case table != nil && !bytes.Equal(table, c.table):
		c.table = table
		l.try(ctx, *c)
	}
}

func (l *reloader) try(ctx context.Context, c candidate) {
	next, err := l.prepare(ctx, c.config, c.table)
	if err != nil {
		l.refuse(err)
		return
	}
	l.current, l.running = next, c
	if c.config == l.wanted.config {
		l.wanted = candidate{}
	}
	l.adopt(ctx, next)
	l.Log.Info("reloaded the config and the limits table")
	l.reloads.WithLabelValues(applied).Inc()
}

func (l *reloader) refuse(err error) {
	l.Log.Error("the reload is refused, and nothing has changed", "error", err)
	l.reloads.WithLabelValues(refused).Inc()
}

func (l *reloader) reread() (*config.Config, error) {
	was := l.started
	cfg, err := config.Load(was.Path)
	if err != nil {
		return nil, err
	}
	if !reflect.DeepEqual(cfg.Kafka, was.Kafka) || !reflect.DeepEqual(cfg.Redis, was.Redis) || cfg.HTTP.Listen != was.HTTP.Listen {
		return nil, errors.New("a change to kafka, redis or http.listen needs a restart")
	}
	if l.RekeyTopic == "" && rekey.IsNeeded(cfg) {
		return nil, errors.New("the first of rollups, events.process and events.counts needs a restart, as the group must read one more topic")
	}
	return cfg, nil
}

func (l *reloader) putBack(ctx context.Context) {
	tables := store.NewTable(l.current.plan.Config(), l.Redis)
	put, _ := tables.PutBack(ctx, l.current.table) // the next look tries again
	if put {
		l.Log.Error("Redis has lost the limits table: put back the one that this replica holds")
	}
}
