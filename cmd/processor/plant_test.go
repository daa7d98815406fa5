package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/broker"
	"github.com/steinwatch/steinwatch/internal/testbed"
	"github.com/steinwatch/steinwatch/state"
)

// bin holds the two programs, which these tests run as users do.
var bin string

func TestMain(m *testing.M) {
	var err error
	if bin, err = os.MkdirTemp("", "steinwatch"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(bin)
	if output, err := exec.Command("go", "build", "-o", bin, ".", "../designer").CombinedOutput(); err != nil {
		panic(string(output))
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type result struct {
	stdout, stderr string
	status         int
}

func execute(t *testing.T, input, program string, args ...string) result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(ctx, filepath.Join(bin, program), args...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(input), &stdout, &stderr
	if err := command.Run(); command.ProcessState == nil {
		t.Fatal(err)
	}
	return result{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

func (r result) expect(t *testing.T, status int, phrases ...string) result {
	t.Helper()
	for _, phrase := range append(phrases, "") {
		if r.status != status || !strings.Contains(r.stdout+r.stderr, phrase) {
			t.Fatalf("want status %d and %q, got %d:\n%.2000s%s", status, phrase, r.status, r.stdout, r.stderr)
		}
	}
	return r
}

func writeFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// A plant is one deployment: topics and a Redis of its own, on a shared broker.
type plant struct {
	*testing.T
	broker, redisURL, name, monitors string
	redis                            redis.UniversalClient
}

func newPlant(t *testing.T, address, monitors string) *plant {
	t.Helper()
	p := &plant{T: t, broker: address, redisURL: testbed.Redis(t), name: filepath.Base(t.Name()), monitors: monitors}
	p.redis = must(state.Dial(t.Context(), config.Redis{URL: p.redisURL}))
	t.Cleanup(func() { p.redis.Close() })
	client := must(broker.Dial(t.Context(), []string{address}))
	defer client.Close()
	for _, topic := range p.topics() {
		if err := client.Create(t.Context(), topic); err != nil {
			t.Fatal(err)
		}
	}
	return p
}

func (p *plant) topics() []string { return []string{p.name + "-fab", p.name + "-ward"} }

func (p *plant) config(listen string) string {
	return writeFile(p.T, "steinwatch.yaml", fmt.Sprintf(`
kafka: {brokers: [%q], group: %s, topics: [%s], alerts_topic: %[2]s-alerts, dead_letter_topic: %[2]s-rejected}
redis: {url: %[4]q}
http: {listen: %q}
monitors: %s`, p.broker, p.name, strings.Join(p.topics(), ","), p.redisURL, cmp.Or(listen, "127.0.0.1:0"), p.monitors))
}

type replica struct {
	*testbed.Program
	http string
}

func (p *plant) launch() replica {
	listen := testbed.FreeAddress(p)
	return replica{testbed.Start(p, filepath.Join(bin, "processor"), "run", "--config", p.config(listen)), listen}
}

func (p *plant) start() replica {
	p.Helper()
	r := p.launch()
	p.awaitPage(r, "/readyz", "ready")
	return r
}

func (p *plant) awaitPage(r replica, path, line string) {
	p.Helper()
	testbed.Await(p, path+" to say "+line, func() bool {
		response, err := http.Get("http://" + r.http + path)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		return strings.Contains("\n"+string(must(io.ReadAll(response.Body))), "\n"+line+"\n")
	})
}

func (p *plant) stop(r replica) {
	p.Helper()
	if err := cmp.Or(r.Process.Signal(syscall.SIGTERM), r.Wait()); err != nil {
		p.Fatalf("SIGTERM: %v", err)
	}
}

func (p *plant) client(options ...kgo.Opt) *kgo.Client {
	client := must(kgo.NewClient(append(options, kgo.SeedBrokers(p.broker), kgo.MetadataMinAge(100*time.Millisecond))...))
	p.Cleanup(client.Close)
	return client
}

func (p *plant) produce(client *kgo.Client, records ...*kgo.Record) {
	p.Helper()
	if err := client.ProduceSync(p.Context(), records...).FirstErr(); err != nil {
		p.Fatal(err)
	}
}

// send uses kcat where the servers are real.
func (p *plant) send(topic string, records []*kgo.Record) {
	p.Helper()
	var lines bytes.Buffer
	for _, r := range records {
		r.Topic = topic
		fmt.Fprintf(&lines, "%s\t%s\n", r.Key, r.Value)
	}
	if !testbed.Real {
		p.produce(p.client(), records...)
		return
	}
	kcat := exec.Command("kcat", "-P", "-b", p.broker, "-t", topic, "-K", "\t", "-X", "enable.idempotence=true")
	kcat.Stdin = &lines
	if output, err := kcat.CombinedOutput(); err != nil {
		p.Fatalf("kcat: %v: %s", err, output)
	}
}

// read returns all that one of the plant's output topics holds now.
func (p *plant) read(suffix string) (records []*kgo.Record) {
	client, topic := must(broker.Dial(p.Context(), []string{p.broker})), p.name+suffix
	defer client.Close()
	id := must(client.TopicID(p.Context(), topic))
	for partition := range int32(4) {
		for batch := (broker.Batch{End: 1}); batch.Next < batch.End; {
			batch = must(client.Fetch(p.Context(), topic, id, partition, batch.Next))
			records = append(records, batch.Records...)
		}
	}
	return records
}

// processes returns the checkpoints, once they count that many events and
// every outbox is published.
func (p *plant) processes(events int64) (all map[string]state.Process) {
	p.Helper()
	testbed.Await(p, fmt.Sprint(events, " events in the checkpoints"), func() bool {
		all = map[string]state.Process{}
		counted := int64(0)
		for _, key := range p.redis.Keys(p.Context(), "*:processes").Val() {
			for id, record := range p.redis.HGetAll(p.Context(), key).Val() {
				var process state.Process
				if err := process.UnmarshalBinary([]byte(record)); err != nil {
					p.Fatal(err)
				}
				all[id], counted = process, counted+process.N
			}
		}
		if counted > events {
			p.Fatalf("%d events were counted, of %d", counted, events)
		}
		return counted == events && len(p.redis.Keys(p.Context(), "*:outbox").Val()) == 0
	})
	return all
}
