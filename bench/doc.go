// Package bench measures the processor on a real Kafka and Redis, beside a Kafka
// Streams application. It is all benchmarks, which `make bench` runs. They read
// /proc, so they need Linux.
package bench
