//go:build !integration

package testbed

import (
	"testing"

	"github.com/steinwatch/steinwatch/internal/embedded"
)

// Real says whether the servers are real ones.
const Real = false

// Kafka starts a broker for one test and returns its address. Only a real one takes properties.
func Kafka(t testing.TB, _ ...string) string { return start(t).Broker }

// Redis starts a Redis for one test and returns its URL.
func Redis(t testing.TB) string { return start(t).RedisURL }

func start(t testing.TB) *embedded.Servers {
	t.Helper()
	servers, err := embedded.Start(0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(servers.Close)
	return servers
}
