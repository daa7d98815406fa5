package decoders_test

import (
	"encoding/binary"
	"encoding/hex"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/decoders"
)

var realRegistry = flag.String("registry", "", "the URL of a scratch schema registry, to write to in place of a fake one")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// written has the records that Apache's and Google's Java libraries wrote: see testdata/generator.
var written = func() map[string]string {
	records := map[string]string{}
	for line := range strings.Lines(string(must(os.ReadFile("testdata/records.txt")))) {
		name, digits, _ := strings.Cut(strings.TrimSpace(line), "=")
		records[name] = string(must(hex.DecodeString(digits)))
	}
	return records
}()

// The indexes of the messages of plant.proto, as they follow a frame.
const (
	firstMessage  = "\x00"
	reportMessage = "\x02\x02"
	metricMessage = "\x04\x02\x00"
)

// A catalog is a registry with the schemas of testdata.
type catalog struct {
	url    string
	fake   *srfake.Registry
	client *sr.Client
	ids    map[string]int
}

func newCatalog(t testing.TB) *catalog {
	t.Helper()
	c := &catalog{url: *realRegistry, fake: srfake.New(), ids: map[string]int{}}
	t.Cleanup(c.fake.Close)
	if c.url == "" {
		c.url = c.fake.URL()
	}
	c.client = must(sr.NewClient(sr.URLs(c.url)))
	references := map[string][]sr.SchemaReference{
		"report.avsc": {{Name: "plant.Site", Subject: "site.avsc", Version: 1}},
		"plant.proto": {{Name: "site.proto", Subject: "site.proto", Version: 1}},
	}
	for name := range strings.FieldsSeq("count-v1.avsc count-v2.avsc string.avsc long.avsc site.avsc report.avsc change.avsc site.proto plant.proto") {
		c.add(t, name, string(must(os.ReadFile("testdata/schemas/"+name))), references[name]...)
	}
	c.add(t, "any.json", `{"$schema":"http://json-schema.org/draft-07/schema#"}`)
	return c
}

func (c *catalog) add(t testing.TB, name, text string, references ...sr.SchemaReference) {
	t.Helper()
	kind := map[string]sr.SchemaType{".avsc": sr.TypeAvro, ".proto": sr.TypeProtobuf, ".json": sr.TypeJSON}[filepath.Ext(name)]
	id, err := c.client.RegisterSchema(t.Context(), name, sr.Schema{Schema: text, Type: kind, References: references}, -1, -1)
	if err != nil {
		t.Fatalf("register %s: %v", name, err)
	}
	c.ids[name] = id
}

func (c *catalog) frame(schema, body string) string {
	return string(binary.BigEndian.AppendUint32([]byte{0}, uint32(c.ids[schema]))) + body
}

// events returns the settings for a format behind the registry, with some more in YAML.
func (c *catalog) events(t testing.TB, format, more string) config.Events {
	t.Helper()
	return load(t, fmt.Sprintf("events: {format: %s, schema_registry: {url: %q}, %s}", format, c.url, more)).Events
}

func load(t testing.TB, text string) *config.Config {
	t.Helper()
	path := filepath.Join(t.TempDir(), "steinwatch.yaml")
	if err := os.WriteFile(path, []byte("monitors: [{match: '*'}]\n"+text), 0o600); err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return cfg
}

func localMessage(file, name string) string {
	return fmt.Sprintf("format: protobuf, protobuf: {descriptor: %q, message: %s}", must(filepath.Abs("testdata/schemas/"+file)), name)
}

func holdsNone([]byte) bool { return false }

func newDecoder(t testing.TB, events config.Events) event.Decoder {
	t.Helper()
	cfg := &config.Config{Events: events, Monitors: []config.Monitor{{Match: "*"}}}
	decoder, err := new(decoders.Source).ForTopic(cfg, "counts", holdsNone)
	if err != nil {
		t.Fatal(err)
	}
	return decoder
}

// read describes a record's event, or why it is none. It asks a slow registry a few times.
func read(decoder event.Decoder, key, value string) string {
	var e event.Event
	err := decoder.Decode([]byte(key), []byte(value), &e)
	for tries := 0; err != nil && strings.Contains(err.Error(), "not answered yet") && tries < 30; tries++ {
		err = decoder.Decode([]byte(key), []byte(value), &e)
	}
	if err != nil {
		return fmt.Sprintf("%s: %v", reason(err), err)
	}
	text := describe(&e)
	for i := range e.Further {
		text += "; " + describe(&e.Further[i])
	}
	return text
}

func describe(e *event.Event) string {
	text := fmt.Sprint(string(e.Process), " ", []any{e.Count, "missing", "rebaseline", "forget", "occurs", "retracted"}[e.Action])
	if e.Timed {
		text += " at " + time.UnixMilli(e.Time).UTC().Format("2006-01-02T15:04:05.999")
	}
	for _, part := range []struct {
		isThere bool
		text    string
	}{
		{e.Timed && !e.Zoneless, "Z"}, {len(e.ID) > 0, " id " + string(e.ID)}, {e.Exposure > 0, fmt.Sprint(" per ", e.Exposure)},
		{e.Expected > 0, fmt.Sprint(" expected ", e.Expected)}, {e.Mu0 > 0, fmt.Sprint(" mu0 ", e.Mu0)}, {e.Replaces, " anew"},
	} {
		if part.isThere {
			text += part.text
		}
	}
	return text
}

// expect takes a want that ends in "..." for the start of a rejection.
func expect(t *testing.T, decoder event.Decoder, key, value, want string) {
	t.Helper()
	start, isOpen := strings.CutSuffix(want, "...")
	for range 2 { // the second time from what the decoder has kept
		got := read(decoder, key, value)
		if fits := got == want || isOpen && strings.HasPrefix(got, start); !fits {
			t.Errorf("%q|%.60q:\n got %s\nwant %s", key, value, got, want)
			return
		}
	}
}
