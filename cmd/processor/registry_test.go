package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestFormats(t *testing.T) {
	t.Parallel()
	scenarios{"outage": registryOutage, "wrong": wrongRegistry, "unknown-id": unknownSchemaID, "quotes": quotedKeys}.run(t, testbed.Kafka(t))
}

// A faultyRegistry answers with a status, or not at all, in place of its schemas.
type faultyRegistry struct {
	url             string
	status, hanging atomic.Int32
}

const hangs = -1

func newFaultyRegistry(t *testing.T, schemas ...string) *faultyRegistry {
	fake := srfake.New()
	t.Cleanup(fake.Close)
	for i, schema := range schemas {
		fake.SeedSchema(fmt.Sprint("subject-", i), 1, i+1, sr.Schema{Schema: schema})
	}
	f := new(faultyRegistry)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch status := f.status.Load(); status {
		case http.StatusOK:
			fake.Handler().ServeHTTP(w, r)
		case hangs:
			f.hanging.Add(1)
			<-r.Context().Done()
			f.hanging.Add(-1)
		default:
			w.WriteHeader(int(status))
		}
	}))
	t.Cleanup(server.Close)
	f.url = server.URL
	f.status.Store(http.StatusOK)
	return f
}

func (p *plant) put(topic int, key string, values ...string) {
	p.Helper()
	client := p.client(kgo.RecordPartitioner(kgo.ManualPartitioner()))
	for _, value := range values {
		p.produce(client, &kgo.Record{Topic: p.topics()[topic], Key: []byte(key), Value: []byte(value)})
	}
}

func registryOutage(t *testing.T, address string) {
	registry := newFaultyRegistry(t, `"string"`,
		`{"type":"record","name":"Count","fields":[{"name":"count","type":"int"}]}`,
		`{"type":"record","name":"Count","fields":[{"name":"passed","type":"boolean"},{"name":"count","type":"long"}]}`)
	const key, old, evolved = "\x00\x00\x00\x00\x01\x02p", "\x00\x00\x00\x00\x02", "\x00\x00\x00\x00\x03\x01"
	const two, fifty = "\x04", "\x64" // zigzag doubles them
	p := newPlant(t, address, cChart)
	p.topKeys = fmt.Sprintf("events: {topics: {%s: {format: avro, schema_registry: {url: %q}}}}", p.topics()[0], registry.url)
	r := p.start()
	p.put(0, key, old+two)
	p.processes(1)

	// The known schema is still read, the new one waits, and the other topic goes on.
	registry.status.Store(http.StatusServiceUnavailable)
	p.put(0, key, old+fifty, evolved+fifty, old+fifty)
	r.Says(t, "answers with status 503")
	p.awaitAlarms("p c rise")
	p.put(1, "p-json", "2")
	p.processes(3)
	registry.status.Store(http.StatusUnauthorized)
	r.Says(t, "refuses the credentials")

	registry.status.Store(hangs)
	testbed.Await(t, "a request that hangs", func() bool { return registry.hanging.Load() > 0 })
	p.stop(r)
	p.processes(3)

	registry.status.Store(http.StatusServiceUnavailable)
	r = p.launch()
	r.Says(t, "answers with status 503")
	registry.status.Store(http.StatusOK)
	p.processes(5)
	execute(t, "", "processor", "rebaseline", "p", "--mu0", "50", "--config", p.config("")).expect(t, 0)
	p.awaitAlarms("p c rise", "p c rebaselined")

	p.put(0, key, `{"count":2}`, old+fifty)
	p.processes(6)
	letters := p.read("-rejected")
	if len(letters) != 1 || string(letters[0].Value) != `{"count":2}` {
		t.Errorf("got the dead letters %v", letters)
	}
	p.awaitPage(r, "/metrics", `steinwatch_rejections_total{reason="bad-format"} 1`)
}

const lone, loneTwo = `"long"`, "\x00\x00\x00\x00\x01\x04"

func avroAt(registry *faultyRegistry) string {
	return fmt.Sprintf("events: {format: avro, schema_registry: {url: %q}}", registry.url)
}

func wrongRegistry(t *testing.T, address string) {
	p := newPlant(t, address, cChart)
	p.topKeys = avroAt(newFaultyRegistry(t))
	r := p.start()
	p.put(0, "p", loneTwo, loneTwo)
	r.Says(t, "has known no other yet: check the url")
	p.topKeys = avroAt(newFaultyRegistry(t, lone))
	p.reload(r)
	p.processes(2)
	if letters := p.read("-rejected"); len(letters) > 0 {
		t.Errorf("got the dead letters %v", letters)
	}
}

func unknownSchemaID(t *testing.T, address string) {
	if !testbed.Real {
		t.Skip("it waits half a minute, so make integration runs it")
	}
	const unknown = "\x00\x00\x00\x03\xe7\x04"
	p := newPlant(t, address, cChart)
	p.topKeys = avroAt(newFaultyRegistry(t, lone))
	r := p.start()
	p.put(0, "p", unknown)
	r.Says(t, "has known no other yet")
	p.put(0, "p", loneTwo)
	p.processes(1)
	if letters := p.read("-rejected"); len(letters) != 1 || string(letters[0].Value) != unknown || header(letters[0], "reason") != "bad-schema" {
		t.Errorf("got the dead letters %v", letters)
	}
}

func quotedKeys(t *testing.T, address string) {
	p := newPlant(t, address, `[{match: "press-*", mu0: 2, charts: [c], limits: {c: "0:7"}}, {match: "*", mu0: 2, charts: [c], limits: {c: "0:70"}}]`)
	p.topKeys = "events: {key_format: text}" // as earlier releases read keys
	r := p.start()
	p.put(0, `"press-0"`, "2")
	p.processes(1)
	p.stop(r)

	p.topKeys = ""
	p.start()
	p.put(0, `"press-0"`, "8")
	for count := range strings.FieldsSeq("2 1 3 2 2 1 2 3 6 7 6 8") {
		p.put(0, `"press-1"`, `{"count": `+count+"}")
	}
	if all := p.processes(14); len(all) != 2 || all[`"press-0"`].N != 2 || all["press-1"].N != 12 {
		t.Errorf("got %+v", all)
	}
	p.awaitAlarms("press-1 c rise")
}
