//go:build integration

package testbed

import (
	"net"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/state"
)

// Real says whether the servers are real ones.
const Real = true

// Kafka starts a broker for one test and returns its address.
func Kafka(t testing.TB) string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	address := FreeAddress(t)
	Start(t, filepath.Join(filepath.Dir(here), "kafka", "run"), t.TempDir(), port(address), port(FreeAddress(t)))
	Await(t, "Kafka", func() bool {
		client, err := broker.Dial(t.Context(), []string{address})
		if err != nil {
			return false
		}
		defer client.Close()
		return client.Create(t.Context(), "probe") == nil
	})
	return address
}

// Redis starts a Redis for one test and returns its URL.
func Redis(t testing.TB) string {
	t.Helper()
	address := FreeAddress(t)
	Start(t, "redis-server", "--bind", "127.0.0.1", "--port", port(address), "--dir", t.TempDir(), "--save", "")
	Await(t, "Redis", func() bool {
		client, err := state.Dial(t.Context(), config.Redis{URL: "redis://" + address})
		return err == nil && client.Close() == nil
	})
	return "redis://" + address
}

func port(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}
