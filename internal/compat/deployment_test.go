//go:build compat || integration

package compat

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

const partitions = 4

// A deployment is one config's topics, Redis and receiver, which replicas of any build share.
type deployment struct {
	*testing.T
	broker, redisURL                string
	group, counts, alerts, rejected string
	// folder holds the configs and the files that they name.
	folder string
	// moreKeys are the config's other top-level keys.
	moreKeys string

	kafka    *kgo.Client
	admin    *kadm.Client
	redis    *redis.Client
	receiver *receiver
	// receiverKeys, if set, make the receiver another kind than a webhook.
	receiverKeys string
}

func newDeployment(t *testing.T, broker, moreKeys string) *deployment {
	t.Helper()
	name := rand.Text()[:8]
	d := &deployment{
		T: t, broker: broker, redisURL: testbed.Redis(t), folder: t.TempDir(), moreKeys: moreKeys, receiver: newReceiver(t),
		group: name, counts: name + "-counts", alerts: name + "-alerts", rejected: name + "-rejected",
	}
	d.kafka = d.connect(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	t.Cleanup(d.kafka.Close)
	d.admin = kadm.NewClient(d.kafka)
	d.redis = redis.NewClient(must(redis.ParseURL(d.redisURL)))
	t.Cleanup(func() { d.redis.Close() })
	for _, topic := range []string{d.counts, d.alerts, d.rejected} {
		_, err := d.admin.CreateTopic(t.Context(), partitions, 1, nil, topic)
		check(t, err)
		d.ends(topic) // waits for its leaders
	}
	return d
}

func (d *deployment) connect(options ...kgo.Opt) *kgo.Client {
	return must(kgo.NewClient(append(options, kgo.SeedBrokers(d.broker), kgo.MetadataMinAge(100*time.Millisecond), kgo.UnknownTopicRetries(-1))...))
}

func (d *deployment) writeFile(name string, text []byte) (path string) {
	d.Helper()
	path = filepath.Join(d.folder, name)
	check(d.T, os.WriteFile(path, text, 0o600))
	return path
}

// config writes the config of a replica that listens at an address.
func (d *deployment) config(address string) (path string) {
	d.Helper()
	return d.writeFile(rand.Text()+".yaml", fmt.Appendf(nil, `
kafka: {brokers: [%q], group: %q, topics: [%q], alerts_topic: %q, dead_letter_topic: %q}
redis: {url: %q}
http: {listen: %q}
receivers: [{name: on-call, %s}]
%s`, d.broker, d.group, d.counts, d.alerts, d.rejected, d.redisURL, address, cmp.Or(d.receiverKeys, fmt.Sprintf("webhook: {url: %q}", d.receiver.URL)), d.moreKeys))
}

// buildLimits puts the limits table in Redis.
func (d *deployment) buildLimits(b build) {
	d.Helper()
	output(d.T, "", b.designer(), "build", "--config", d.config("127.0.0.1:0"))
}

func (d *deployment) start(b build) replica {
	d.Helper()
	address := testbed.FreeAddress(d)
	return replica{testbed.Start(d, b.processor(), "run", "--config", d.config(address)), b, address}
}

func (d *deployment) stop(r replica) {
	d.Helper()
	check(d.T, r.Process.Signal(syscall.SIGTERM))
	check(d.T, r.Wait())
}

// awaitShares waits until each partition is with exactly one of the replicas, and each replica has some.
func (d *deployment) awaitShares(replicas ...replica) {
	d.Helper()
	testbed.Await(d, fmt.Sprint(len(replicas), " replicas to share the partitions"), func() bool {
		var all []int32
		for _, r := range replicas {
			share := r.partitions()
			if len(share) == 0 {
				return false
			}
			all = append(all, share...)
		}
		slices.Sort(all)
		return len(all) == partitions && len(slices.Compact(all)) == partitions
	})
}

// send writes records to their partitions of the counts.
func (d *deployment) send(records ...*kgo.Record) {
	d.Helper()
	for _, record := range records {
		record.Topic = d.counts
	}
	check(d.T, d.kafka.ProduceSync(d.Context(), records...).FirstErr())
}

// ends returns the end offsets of a topic's partitions.
func (d *deployment) ends(topic string) (ends [partitions]int64) {
	d.Helper()
	testbed.Await(d, "the end of "+topic, func() bool {
		listed, err := d.admin.ListEndOffsets(d.Context(), topic)
		if err != nil || listed.Error() != nil || len(listed[topic]) != partitions {
			return false
		}
		for partition, end := range listed[topic] {
			ends[partition] = end.Offset
		}
		return true
	})
	return ends
}

// behind returns the partitions of a topic whose end a group has not committed.
func (d *deployment) behind(group, topic string) (behind []int32) {
	d.Helper()
	ends := d.ends(topic)
	offsets, _ := d.admin.FetchOffsets(d.Context(), group) // no answer is no progress
	for partition := range int32(partitions) {
		committed, _ := offsets.Lookup(topic, partition)
		if committed.At < ends[partition] && ends[partition] > 0 {
			behind = append(behind, partition)
		}
	}
	return behind
}

// awaitCharted waits until every count is checkpointed, and its alarms are published.
func (d *deployment) awaitCharted() {
	d.Helper()
	testbed.Await(d, "every partition to be charted to its end", func() bool {
		return len(d.behind(d.group, d.counts)) == 0 && len(d.keys("*", "outbox")) == 0
	})
}

// awaitDelivered waits until the receiver's group has dealt with every alarm.
func (d *deployment) awaitDelivered() {
	d.Helper()
	testbed.Await(d, "every alarm to be delivered", func() bool { return len(d.behind(d.group+".to.on-call", d.alerts)) == 0 })
}

// keys returns the keys in Redis of the counts' checkpoints. Both arguments are patterns.
func (d *deployment) keys(partition, name string) []string {
	return must(d.redis.Keys(d.Context(), fmt.Sprintf("steinwatch:{%s:%s:%s}:%s", d.group, d.counts, partition, name)).Result())
}

// read returns all that a topic holds now.
func (d *deployment) read(topic string) (records []*kgo.Record) {
	d.Helper()
	consumer := d.connect(kgo.ConsumeTopics(topic), kgo.FetchMaxWait(100*time.Millisecond))
	defer consumer.Close()
	ctx, cancel := context.WithTimeout(d.Context(), 2*time.Minute)
	defer cancel()
	var reached [partitions]int64
	for partition, end := range d.ends(topic) {
		for reached[partition] < end {
			for _, record := range consumer.PollFetches(ctx).Records() {
				records = append(records, record)
				reached[record.Partition] = record.Offset + 1
			}
			check(d.T, ctx.Err())
		}
	}
	return records
}

// A receiver is a webhook that keeps what it is sent.
type receiver struct {
	*httptest.Server
	mu    sync.Mutex
	heard [][]byte
}

func newReceiver(t *testing.T) *receiver {
	r := new(receiver)
	r.Server = httptest.NewServer(r)
	t.Cleanup(r.Close)
	return r
}

func (r *receiver) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	body, err := io.ReadAll(request.Body)
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.heard = append(r.heard, body)
}

func (r *receiver) bodies() [][]byte {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.heard)
}
