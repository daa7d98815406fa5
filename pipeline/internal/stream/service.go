// Package stream owns the charting of the count topics: it decodes a partition's
// records, takes them through the step, and turns its effects into checkpoints.
package stream

import (
	"context"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/steinwatch/steinwatch/internal/event/decoders"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A Service is one replica's share of the charts.
type Service struct {
	// Plan is what the partitions follow. They notice a new one within a second.
	Plan atomic.Pointer[step.Plan]
	// Link returns the address of a process's page.
	Link func(topic, process string) string

	group    partition.Group
	count    step.Count
	room     room
	marks    markBoard
	metrics  metrics
	notices  notices
	decoders decoders.Source
}

// New returns a service whose metrics are registered.
func New(servers partition.Servers, logResets prometheus.Counter, registry prometheus.Registerer) *Service {
	s := new(Service)
	s.register(registry)
	s.group = partition.Group{
		Servers: servers, Name: servers.Names.Group, Topics: servers.ChartedTopics(),
		NewWorker: s.newWorker, Assigned: s.reserveRoom, ExactlyOnce: servers.Names.ExactlyOnce,
		LogResets: logResets, Fenced: s.metrics.fenced,
	}
	return s
}

// Run is a member of the consumer group until ctx ends. There must be a plan.
func (s *Service) Run(ctx context.Context) { s.group.Run(ctx) }

// AwaitOrigins learns which records are history. It comes before Run.
func (s *Service) AwaitOrigins(ctx context.Context) error { return s.group.AwaitOrigins(ctx) }

// Unready says why the charts are not ready, or "" if they are.
func (s *Service) Unready() string { return s.group.Unready() }
