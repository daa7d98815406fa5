// Package embedded owns the in-process Kafka and Redis of the demo, of
// run --embedded and of quick tests. They listen on loopback and keep nothing.
package embedded

import (
	"fmt"
	"sync"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/twmb/franz-go/pkg/kfake"
)

// Servers are a running Kafka and Redis.
type Servers struct {
	Broker, RedisURL string

	kafka    *kfake.Cluster
	redis    *miniredis.Miniredis
	closing  chan struct{}
	trimming sync.WaitGroup
}

// Start runs the servers, Kafka on the given port or, for 0, a free one. A
// partition keeps its latest 16 MiB.
func Start(port int, topics ...string) (*Servers, error) {
	const partitions = 4
	kafka, err := kfake.NewCluster(kfake.Ports(port), kfake.DefaultNumPartitions(partitions), kfake.SeedTopics(partitions, topics...),
		kfake.GroupMinSessionTimeout(time.Second), kfake.GroupMaxSessionTimeout(30*time.Minute), // all that a config may ask for
		kfake.BrokerConfigs(map[string]string{"log.retention.bytes": "16777216", "log.segment.bytes": "2097152"}))
	if err != nil {
		return nil, fmt.Errorf("start the embedded Kafka: %w", err)
	}
	redis, err := miniredis.Run()
	if err != nil {
		kafka.Close()
		return nil, fmt.Errorf("start the embedded Redis: %w", err)
	}
	s := &Servers{Broker: kafka.ListenAddrs()[0], RedisURL: "redis://" + redis.Addr(), kafka: kafka, redis: redis, closing: make(chan struct{})}
	s.trimming.Go(s.trim)
	return s, nil
}

// trim applies retention, which kfake does by itself only for a topic's own settings.
func (s *Servers) trim() {
	for {
		select {
		case <-s.closing:
			return
		case <-time.After(time.Second):
			s.kafka.ApplyRetention()
		}
	}
}

// Close stops the servers.
func (s *Servers) Close() {
	close(s.closing)
	s.trimming.Wait()
	s.kafka.Close()
	s.redis.Close()
}
