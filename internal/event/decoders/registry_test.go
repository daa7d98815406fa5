package decoders_test

import (
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/decoders"
)

func newFakeCatalog(t *testing.T) *catalog {
	t.Helper()
	if *realRegistry != "" {
		t.Skip("it needs the fake registry's faults")
	}
	return newCatalog(t)
}

// waits is how an error that is no rejection starts.
const waits = ": get schema ..."

func TestSchemasAreFetchedOnceForAllPartitionsAndReloads(t *testing.T) {
	c := newFakeCatalog(t)
	var requests atomic.Int32
	c.fake.Intercept(func(http.ResponseWriter, *http.Request) bool {
		requests.Add(1)
		return false
	})
	var source decoders.Source
	var partitions sync.WaitGroup
	for range 8 {
		cfg := load(t, fmt.Sprintf("events: {format: avro, schema_registry: {url: %q}, fields: {count: site.number}}", c.url))
		partitions.Go(func() {
			expect(t, must(source.ForTopic(cfg, "counts", holdsNone)), "p", c.frame("report.avsc", written["avro-report"]), "p 7")
		})
	}
	partitions.Wait()
	if requests.Load() != 2 {
		t.Errorf("got %d requests for a schema and its reference", requests.Load())
	}
}

func TestARegistryInTroubleRejectsNothing(t *testing.T) {
	c := newFakeCatalog(t)
	key, value := c.frame("string.avsc", written["avro-string"]), c.frame("report.avsc", written["avro-report"])
	for _, fault := range []struct {
		path   string
		status int
		body   string
	}{
		{"/", 503, "upstream is down"},
		{"/", 500, `{"error_code":50001,"message":"error in the backend"}`},
		{"/", 401, `{"error_code":401}`},
		{"/", 403, `{"error_code":40301}`},
		{"/", 429, ""},
		{"/", 404, "<html>no such route</html>"},
		{"/", 404, `{"error_code":40403,"message":"a replica that lags"}`},
		{"/", 200, "<html>sign in</html>"},
		{"/", 200, "{}"},
		{"/subjects/", 404, `{"error_code":40403}`},
		{"/subjects/", 200, "{}"},
		{fmt.Sprint("/schemas/ids/", c.ids["string.avsc"]), 503, ""},
	} {
		d := newDecoder(t, c.events(t, "avro", "fields: {count: site.number}"))
		c.fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool {
			if !strings.HasPrefix(r.URL.Path, fault.path) {
				return false
			}
			w.WriteHeader(fault.status)
			fmt.Fprint(w, fault.body)
			return true
		})
		expect(t, d, key, value, waits)
		// Only an unknown ID is rejected in the end.
		if got := read(d, key, value); strings.Contains(got, "does not know") != strings.Contains(fault.body, "lags") {
			t.Errorf("%+v: got %s", fault, got)
		}
		c.fake.ClearInterceptors()
		expect(t, d, key, value, "press-1 7")
	}

	warm, cold, json := newDecoder(t, c.events(t, "avro", "")), newDecoder(t, c.events(t, "avro", "")), newDecoder(t, c.events(t, "json", ""))
	value = c.frame("long.avsc", written["avro-long"])
	expect(t, warm, "p", value, "p 25")
	c.fake.Close()
	expect(t, warm, "p", value, "p 25")
	expect(t, cold, "p", value, waits)
	expect(t, json, "p", c.frame("any.json", `{"count":3}`), "p 3")
}

func TestAnUnknownIDIsTheRegistrysOwnWord(t *testing.T) {
	c := newCatalog(t)
	expect(t, newDecoder(t, c.events(t, "avro", "")), "p", "\x00\x00\x01\x00\x00\x06", ": get schema 65536 from events.schema_registry: it does not know that ID, and has known no other yet...")
}

func TestCredentialsAndTLS(t *testing.T) {
	c := newFakeCatalog(t)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		user, password, _ := r.BasicAuth()
		if user+":"+password != "key:right" && r.Header.Get("Authorization") != "Bearer right" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		c.fake.Handler().ServeHTTP(w, r)
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	authority, secret := filepath.Join(t.TempDir(), "ca.pem"), filepath.Join(t.TempDir(), "secret")
	write := func(path string, text []byte) {
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write(authority, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	value := c.frame("long.avsc", written["avro-long"])
	settings := func(more string) string {
		return fmt.Sprintf("events: {format: avro, schema_registry: {url: %q, %s}}", server.URL, more)
	}
	for _, login := range []string{"username: key, password", "token"} {
		cfg := load(t, settings(fmt.Sprintf("tls: {ca_file: %q}, %s: {file: %q}", authority, login, secret)))
		write(secret, nil)
		if err := decoders.CheckAccess(cfg); err == nil || !strings.Contains(err.Error(), "is empty") {
			t.Errorf("got %v", err)
		}
		d := newDecoder(t, cfg.Events)
		write(secret, []byte("stale\n"))
		expect(t, d, "p", value, fmt.Sprintf(": get schema %d from events.schema_registry: it refuses the credentials with status 401...", c.ids["long.avsc"]))
		write(secret, []byte("right\n"))
		expect(t, d, "p", value, "p 25")
	}
	untrusting := newDecoder(t, load(t, settings(fmt.Sprintf("token: {file: %q}", secret))).Events)
	if got := read(untrusting, "p", value); !strings.Contains(got, "certificate") {
		t.Errorf("got %s", got)
	}
}

// With all its schemas at hand, any record is an event or a rejection, whatever came before it.
func FuzzDecode(f *testing.F) {
	c := newCatalog(f)
	const fields = `fields: {count: "metrics[1].value", time: day, exposure: previous.tallies.scrap, expected: wide, id: "shifts[1]", process: site.line}`
	var source decoders.Source
	topics := []struct{ settings, frame, seed string }{
		{"format: avro, " + fields, c.frame("report.avsc", ""), written["avro-report-blocks"]},
		{"format: avro, envelope: debezium", c.frame("change.avsc", ""), written["avro-insert"]},
		{"format: protobuf, " + fields, c.frame("plant.proto", ""), reportMessage + written["proto-report"]},
		{"format: protobuf", c.frame("plant.proto", ""), firstMessage + written["proto-count-full"]},
		{"envelope: connect", " ", wrapped(connectRow, `{"count":3,"time":20094,"exposure":"BNI="}`)},
		{"envelope: debezium", " ", wrapped(changeSchema, change("c"))},
		{"envelope: cloudevents", " ", cloudEvent + `"data_base64":"eyJjb3VudCI6M30="}`},
	}
	var makers []func() event.Decoder
	for i, topic := range topics {
		cfg := load(f, fmt.Sprintf("events: {schema_registry: {url: %q}, %s}", c.url, topic.settings))
		makers = append(makers, func() event.Decoder { return must(source.ForTopic(cfg, "counts", holdsNone)) })
		for _, key := range []string{"", `"a\n"`, wrapped("null", `{"a":1,"b":null}`), "\x00" + written["avro-site"]} {
			f.Add(uint8(i), key, topic.seed)
		}
	}
	f.Fuzz(func(t *testing.T, choice uint8, key, body string) {
		i := int(choice) % len(topics)
		if rest, isFramed := strings.CutPrefix(key, "\x00"); isFramed {
			key = c.frame("site.avsc", rest)
		}
		fresh, used := makers[i](), makers[i]()
		got := read(fresh, key, topics[i].frame+body)
		if strings.HasPrefix(got, ": get schema") {
			t.Errorf("it waits: %s", got)
		}
		read(used, "p", topics[i].frame+topics[i].seed)
		if again := read(used, key, topics[i].frame+body); again != got {
			t.Errorf("got %s, and afresh %s", again, got)
		}
	})
}
