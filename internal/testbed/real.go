//go:build integration

package testbed

import "testing"

// Real says whether the servers are real ones.
const Real = true

// Kafka starts a broker for one test and returns its address. Only a real one takes properties.
func Kafka(t testing.TB, properties ...string) string {
	return StartBroker(t, FreeAddress(t), properties...).Address
}

// Redis starts a Redis for one test and returns its URL.
func Redis(t testing.TB) string { return "redis://" + StartRedis(t).Address }
