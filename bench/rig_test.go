//go:build integration && linux

package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

const (
	partitions = 8
	runs       = 3
	// turns are the runs of programs that are compared closely, and so take turns.
	turns = 5
)

func TestMain(m *testing.M) {
	if len(os.Args) == 4 && os.Args[1] == "fetch-only" {
		fetchAndDiscard(os.Args[2], os.Args[3])
		return
	}
	m.Run()
}

func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}

// A rig is one broker, one Redis and the two programs.
type rig struct {
	*testing.B
	kafka, store *testbed.Server
	redis        *redis.Client
	admin        *kadm.Client
	folder       string
	names        int
}

func newRig(b *testing.B) *rig {
	// The delay lets replicas that start together join in one rebalance.
	r := &rig{B: b, folder: b.TempDir(), kafka: testbed.StartBroker(b, testbed.FreeAddress(b), "group.initial.rebalance.delay.ms=500")}
	r.store = testbed.StartRedis(b, "--appendonly", "yes", "--slowlog-log-slower-than", "1000", "--slowlog-max-len", "100000")
	r.redis, r.admin = redis.NewClient(&redis.Options{Addr: r.store.Address, ReadTimeout: time.Minute}), kadm.NewClient(r.client())
	b.Cleanup(func() { r.redis.Close() })
	if output, err := exec.Command("go", "build", "-o", r.folder, "../cmd/...").CombinedOutput(); err != nil {
		b.Fatalf("%s", output)
	}
	return r
}

func (r *rig) client(options ...kgo.Opt) *kgo.Client {
	client := must(kgo.NewClient(append(options, kgo.SeedBrokers(r.kafka.Address), kgo.MetadataMinAge(100*time.Millisecond), kgo.UnknownTopicRetries(-1))...))
	r.Cleanup(client.Close)
	return client
}

// newTopic returns a fresh topic whose timestamps are those of its appends.
func (r *rig) newTopic(role string) string {
	r.names++
	name := fmt.Sprint(role, "-", r.names)
	must(r.admin.CreateTopic(r.Context(), partitions, 1, map[string]*string{"message.timestamp.type": new("LogAppendTime")}, name))
	return name
}

// A fleet is seeded, in-control Poisson counts, from each process in turn.
type fleet struct {
	processes, events int
	mean              float64
	exposed, calendar bool
	// randomKeys moves the process from the key to a field.
	randomKeys bool
}

var usual = fleet{processes: 10_000, events: 10_000_000, mean: 2}

func (f fleet) all(yield func(key, value []byte) bool) {
	random, start := rand.New(rand.NewPCG(7, 7)), time.Date(2026, 1, 5, 0, 0, 0, 0, time.UTC)
	for i := range f.events {
		round, exposure := i/f.processes, 1.0
		at, mean := start.Add(time.Duration(round)*time.Minute), f.mean
		if f.calendar {
			at = start.Add(time.Duration(round) * 11 * time.Hour)
			mean *= calendarFactor(at, at.Sub(start))
		}
		value := at.AppendFormat(append(make([]byte, 0, 64), `{"time":"`...), time.RFC3339)
		value = append(value, '"')
		if f.exposed {
			exposure = float64(50+random.IntN(101)) / 100
			value = fmt.Append(append(value, `,"exposure":`...), exposure)
		}
		value = fmt.Appendf(value, `,"count":%.0f}`, distuv.Poisson{Lambda: mean * exposure, Src: random}.Rand())
		key := fmt.Appendf(nil, "etch-%07d", i%f.processes)
		if f.randomKeys {
			value = fmt.Appendf(nil, `{"tool":%q,%s`, key, value[1:])
			key = fmt.Appendf(nil, "%012x", random.Uint64()>>16)
		}
		if !yield(key, value) {
			return
		}
	}
}

// calendarFactor has all that a baseline can learn: hours that differ at weekends, a season and a trend.
func calendarFactor(at time.Time, since time.Duration) float64 {
	daytime := math.Sin(2 * math.Pi * float64(at.Hour()) / 24)
	if at.Weekday() == time.Saturday || at.Weekday() == time.Sunday {
		daytime = -0.5 * (1 + daytime)
	}
	years := since.Hours() / 8766
	return math.Exp(0.6*daytime + 0.3*math.Cos(2*math.Pi*years) + 0.1*years)
}

// produce sends a fleet uncompressed, in batches of up to 64 KiB. A rate above 0 paces it.
func (r *rig) produce(topic string, f fleet, perSecond int) {
	client := r.client(kgo.DefaultProduceTopic(topic), kgo.ProducerBatchCompression(kgo.NoCompression()), kgo.ProducerBatchMaxBytes(64<<10), kgo.MaxBufferedRecords(100_000))
	defer client.Close()
	began, sent := time.Now(), 0
	for key, value := range f.all {
		client.Produce(context.Background(), kgo.KeySliceRecord(key, value), func(_ *kgo.Record, err error) { check(err) })
		sent++
		if perSecond > 0 && sent%100 == 0 {
			time.Sleep(time.Until(began.Add(time.Duration(sent) * time.Second / time.Duration(perSecond))))
		}
	}
	check(client.Flush(r.Context()))
}

func (r *rig) filledTopic(f fleet) string {
	topic := r.newTopic("counts")
	r.produce(topic, f, 0)
	return topic
}

// read hands over all the committed records of a topic.
func (r *rig) read(topic string, take func(*kgo.Record)) {
	client := r.client(kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords())
	defer client.Close()
	var reached [partitions]int64
	for partition, end := range must(r.admin.ListEndOffsets(r.Context(), topic))[topic] {
		for reached[partition] < end.Offset {
			client.PollFetches(r.Context()).EachRecord(func(record *kgo.Record) {
				reached[record.Partition] = record.Offset + 1
				if !record.Attrs.IsControl() {
					take(record)
				}
			})
		}
	}
}

func (r *rig) write(name, text string) string {
	path := filepath.Join(r.folder, name)
	check(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// poll is finer than testbed.Await, and more patient.
func (r *rig) poll(every time.Duration, done func() bool) {
	for began := time.Now(); !done(); time.Sleep(every) {
		if time.Since(began) > 10*time.Minute {
			r.Fatal("gave up waiting")
		}
	}
}

func (r *rig) awaitLine(p *testbed.Program, phrase string) {
	r.poll(5*time.Millisecond, func() bool { return strings.Contains(p.Log(), phrase) })
}
