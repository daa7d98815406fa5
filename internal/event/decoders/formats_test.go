package decoders_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/decoders"
)

const at = " at 2026-01-05T08:00:00.123Z"

func TestAvroSchemasEvolve(t *testing.T) {
	c := newCatalog(t)
	d := newDecoder(t, c.events(t, "avro", ""))
	expect(t, d, "p", c.frame("count-v1.avsc", written["avro-v1"]), "p 3"+at)
	expect(t, d, "p", c.frame("count-v2.avsc", written["avro-v2"]), "p 25"+at+" id lot-7")
	expect(t, d, "p", c.frame("count-v2.avsc", written["avro-v2-null"]), "p missing"+at)
	expect(t, d, "p", c.frame("count-v1.avsc", written["avro-v1"]), "p 3"+at)
	expect(t, d, "p", c.frame("long.avsc", written["avro-long"]), "p 25")
	expect(t, d, "p", c.frame("count-v1.avsc", "\x80\x80\x80\x80\x80\x80\x80\x01\x06"), "bad-time: the time 281474976710656, in milliseconds since 1970, is not...")
	expect(t, d, "p", c.frame("count-v1.avsc", written["avro-v2"]), "bad-format: the record does not fit its Avro schema: there is more...")
}

func TestAvroTypes(t *testing.T) {
	c := newCatalog(t)
	for fields, want := range map[string]string{
		`count: "metrics[1].value", exposure: area, expected: hours`: "press 6 per 0.1 expected 327.68",
		`count: tallies.scrap, exposure: wide, id: lot`:              "press 5 id 123e4567-e89b-12d3-a456-426614174000 per 12.5",
		`count: tallies.line.total, id: passed`:                      "press 90 id true",
		`count: previous.tallies.scrap, time: micros`:                "press 4" + at,
		`count: Site.Number, time: nanos`:                            "press 7" + at,
		`count: site.number, time: day`:                              "press 7 at 1969-12-31T00:00:00",
		`count: site.number, time: local`:                            "press 7 at 2026-01-05T09:00:00",
		`count: site.number, time: clock`:                            `bad-time: the time "08:30:00" is unknown...`,
		`count: site.number, exposure: absent`:                       "press missing",
		`count: "metrics[0].value"`:                                  `bad-count: the count "-2.5"...`,
		`count: "metrics[2].value"`:                                  "bad-count: the record has no metrics[2].value",
		`count: previous.previous.site.number`:                       "bad-count: the record has no...",
		`count: site`:                                                `bad-count: the count "{...}" is not a whole number from 0 to 10^12`,
	} {
		// A schema's own unit goes before the config's.
		d := newDecoder(t, c.events(t, "avro", "time_unit: seconds, fields: {process: site.line, "+fields+"}"))
		expect(t, d, "", c.frame("report.avsc", written["avro-report"]), want)
		expect(t, d, "", c.frame("report.avsc", written["avro-report-blocks"]), want)
	}
}

func TestEveryCutOfAnAvroRecordIsRejected(t *testing.T) {
	c := newCatalog(t)
	d, whole := newDecoder(t, c.events(t, "avro", "fields: {count: site.number}")), written["avro-report"]
	for length := range len(whole) {
		expect(t, d, "p", c.frame("report.avsc", whole[:length]), "bad-format: the record does not fit...")
	}
}

func TestAvroLimits(t *testing.T) {
	c := newCatalog(t)
	c.add(t, "nulls.avsc", `{"type":"array","items":"null"}`)
	c.add(t, "chain.avsc", `{"type":"record","name":"Link","fields":[{"name":"next","type":["null","Link"]},{"name":"count","type":"int"}]}`)
	chain := func(links int) string {
		return c.frame("chain.avsc", strings.Repeat("\x02", links-1)+"\x00"+strings.Repeat("\x06", links))
	}
	d := newDecoder(t, c.events(t, "avro", ""))
	expect(t, d, "p", chain(32), "p 3")
	expect(t, d, "p", chain(33), "too-deep...")
	expect(t, d, "p", c.frame("nulls.avsc", "\xfe\xff\xff\xff\xff\xff\xff\xff\x7f\x00"), "too-large...")
	expect(t, d, "p", c.frame("string.avsc", strings.Repeat("x", event.MaxRecordBytes)), "too-large...")
}

func TestProtobuf(t *testing.T) {
	c := newCatalog(t)
	for _, test := range []struct{ fields, record, want string }{
		{"", "proto-count", "p 3" + at},
		{"", "proto-count-full", "p 300 at 1969-12-31T23:59:59.5Z id 9 expected 2.5"},
		{"", "proto-zero", "p 0"},
		{"id: time", "proto-count", "p 3" + at + " id 1767600000+123456789"},
		{`count: "metrics[1].value", exposure: area, time: millis, id: site.line`, "proto-report", "p 6" + at + " id press per 0.1"},
		{`count: "metrics[2].value"`, "proto-report", "p 0"},
		{`count: "metrics[3].value"`, "proto-report", "bad-count: the record has no metrics[3].value"},
		{`count: "shifts[1]", id: "shifts[0]"`, "proto-report", "p 200 id -1"},
		{"count: tallies.line.total, id: offset", "proto-report", "p 90 id -3"},
		{"count: tallies.rework", "proto-report", "p 0"},
		{"count: checked", "proto-report", "p missing"},
		{"count: previous.checked", "proto-report", "p 0"},
		{"count: wrapped", "proto-report", "p 0"},
		{"count: previous.wrapped, id: previous.tallies.scrap", "proto-report", "p 11 id 4"},
		{"count: shifts", "proto-report", `bad-count: the count "{...}" is...`},
	} {
		name, indexes := "plant.Count", firstMessage
		if test.record == "proto-report" {
			name, indexes = "plant.Report", reportMessage
		}
		fields, body := "fields: {"+test.fields+"}", written[test.record]
		framed := c.frame("plant.proto", indexes+body)
		expect(t, newDecoder(t, c.events(t, "protobuf", fields)), "p", framed, test.want)
		for _, file := range []string{"plant.binpb", "plant.proto"} {
			local := newDecoder(t, load(t, "events: {"+fields+", "+localMessage(file, name)+"}").Events)
			expect(t, local, "p", body, test.want)
			expect(t, local, "p", framed, test.want)
		}
	}
	d := newDecoder(t, c.events(t, "protobuf", "fields: {count: value, process: name}"))
	expect(t, d, "", c.frame("plant.proto", metricMessage+written["proto-metric"]), "dents 6")
	expect(t, d, "", c.frame("plant.proto", "\x04\x02\x02"), "bad-format: the record does not fit its Protobuf schema: it names a message...")
	expect(t, d, "", c.frame("plant.proto", metricMessage+written["proto-count"]), "bad-format: the record does not fit its Protobuf schema: the field value has another type")
}

// The schemas are as a registry prints them: without the imports that it has built in, and with a map spelt out.
func TestProtobufAsARegistryPrintsIt(t *testing.T) {
	c := newCatalog(t)
	c.url = c.fake.URL()
	for name, text := range map[string]string{
		"connect": `syntax = "proto3"; import "confluent/meta.proto"; import "confluent/type/decimal.proto"; import "google/type/date.proto";
			message Row { int32 count = 1 [(confluent.field_meta) = {params: [{key: "connect.type", value: "int16"}]}];
			google.type.Date time = 2; .confluent.type.Decimal exposure = 3; }`,
		"spelt": `syntax = "proto3"; package a; message M { repeated .a.M.TagsEntry tags = 1;
			message TagsEntry { option map_entry = true; string key = 1; int32 value = 2; } message N { int32 count = 1; } }`,
		"short":   `syntax = "proto3"; message M { map<string, int32> tags = 1; message N { int32 count = 1; } }`,
		"proto2":  `syntax = "proto2"; message M { optional int32 count = 1 [default = 1]; }`,
		"edition": `edition = "2023"; message M { int32 count = 1 [features.field_presence = IMPLICIT]; double exposure = 2; }`,
		"broken":  `message {`,
	} {
		c.ids[name] = 1000 + len(c.ids)
		c.fake.SeedSchema(name, 1, c.ids[name], sr.Schema{Schema: text, Type: sr.TypeProtobuf})
	}
	d := newDecoder(t, c.events(t, "protobuf", ""))
	expect(t, d, "p", c.frame("connect", firstMessage+"\x08\x03\x12\x07\x08\xe9\x0f\x10\x01\x18\x06\x1a\x05\x0a\x01\x7d\x18\x01"), "p 3 at 2025-01-06T00:00:00 per 12.5")
	expect(t, d, "p", c.frame("spelt", "\x04\x00\x02\x08\x03"), "p 3")
	expect(t, d, "p", c.frame("short", "\x04\x00\x00\x08\x03"), "p 3")
	expect(t, d, "p", c.frame("proto2", firstMessage), "p 1")
	expect(t, d, "p", c.frame("edition", firstMessage+"\x11\x00\x00\x00\x00\x00\x00\x00\x40"), "p 0 per 2")
	expect(t, d, "p", c.frame("edition", firstMessage+"\x08\x03"), "p missing")
	expect(t, d, "p", c.frame("broken", firstMessage), fmt.Sprintf("bad-schema: schema %d cannot be read as protobuf...", c.ids["broken"]))
	expect(t, newDecoder(t, c.events(t, "protobuf", "fields: {count: tags.a}")), "p", c.frame("spelt", firstMessage+"\x0a\x05\x0a\x01a\x10\x03"), "p 3")
}

func TestCheckRefusesWhatIsNotInTheDescriptor(t *testing.T) {
	for settings, want := range map[string]string{
		localMessage("plant.binpb", "plant.Count"):                                            "<nil>",
		localMessage("plant.proto", "plant.Report") + `, fields: {count: "metrics[0].value"}`: "<nil>",
		localMessage("plant.proto", "plant.Report"):                                           "plant.Report has no count",
		localMessage("plant.proto", "plant.Report") + ", fields: {count: site}":               "plant.Report has no site",
		localMessage("plant.binpb", "plant.Count") + ", fields: {time: day}":                  "plant.Count has no day",
		localMessage("plant.binpb", "Count"):                                                  `no message "Count"`,
		localMessage("site.avsc", "plant.Count"):                                              "neither named .proto nor a descriptor set",
		localMessage("absent.proto", "plant.Count"):                                           "no such file",
	} {
		if got := fmt.Sprint(decoders.Check(load(t, "events: {"+settings+"}"))); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", settings, got, want)
		}
	}
}

func TestJSONBehindARegistry(t *testing.T) {
	c := newCatalog(t)
	d := newDecoder(t, c.events(t, "json", ""))
	expect(t, d, "p", `{"count":3}`, "p 3")
	expect(t, d, "p", c.frame("any.json", `{"count":3}`), "p 3")
	expect(t, d, c.frame("any.json", `"press-1"`), c.frame("any.json", "2"), "press-1 2")
}

func TestAFormatThatWasNotConfiguredIsNamed(t *testing.T) {
	c := newCatalog(t)
	avro, protobuf := c.frame("long.avsc", written["avro-long"]), c.frame("plant.proto", firstMessage+written["proto-count"])
	local := load(t, "events: {"+localMessage("plant.binpb", "plant.Count")+"}").Events
	for _, test := range []struct {
		events      config.Events
		value, want string
	}{
		{config.Events{}, avro, fmt.Sprintf("bad-json: the record is Avro or Protobuf behind a schema registry (schema %d), but events.format is json: set it to avro...", c.ids["long.avsc"])},
		{config.Events{}, written["proto-count"], "bad-json: the record is binary, probably Protobuf, but events.format is json: set it to protobuf, and give events.protobuf"},
		{config.Events{}, "<count>3</count>", "bad-json: the record is XML, but events.format is json..."},
		{c.events(t, "json", ""), avro, fmt.Sprintf("bad-format: the record is avro (schema %d), but events.format is json", c.ids["long.avsc"])},
		{c.events(t, "avro", ""), protobuf, fmt.Sprintf("bad-format: the record is protobuf (schema %d), but events.format is avro", c.ids["plant.proto"])},
		{c.events(t, "avro", ""), `{"count":3}`, "bad-format: the record is JSON, but events.format is avro..."},
		{c.events(t, "protobuf", ""), written["proto-count"], "bad-format: the record is binary, probably Protobuf, but events.format is protobuf, behind a schema registry's five bytes: to read it without them, give events.protobuf"},
		{local, `{"count":3}`, "bad-format: the record is JSON, but events.format is protobuf"},
		{local, "81", "bad-format: the record is JSON, but events.format is protobuf"},
	} {
		expect(t, newDecoder(t, test.events), "p", test.value, test.want)
	}
}

func TestCommandsWorkOnEveryTopic(t *testing.T) {
	for _, settings := range []string{
		"format: avro, schema_registry: {url: 'http://127.0.0.1:1'}, key_format: integer, fields: {exposure: days}",
		localMessage("plant.binpb", "plant.Count"), "envelope: debezium, key_format: json", "envelope: cloudevents",
	} {
		d := newDecoder(t, load(t, "events: {"+settings+"}").Events)
		expect(t, d, "1234", `{"steinwatch":"rebaseline","mu0":2}`, "1234 rebaseline mu0 2")
		expect(t, d, "press/7", `{ "steinwatch": "forget" }`, "press/7 forget")
	}
	d := newDecoder(t, load(t, "events: {envelope: connect}").Events)
	expect(t, d, "p", `{"schema":null,"payload":{"count":3,"app":"steinwatch"}}`, "p 3")
}

func TestEachTopicHasItsSettings(t *testing.T) {
	c := newCatalog(t)
	cfg := load(t, fmt.Sprintf(`
kafka: {topics: [fab, lab, ward]}
events:
  format: avro
  schema_registry: {url: %q}
  fields: {count: defects, id: note}
  topics:
    lab: {fields: {id: ""}}
    ward: {format: json, time_unit: days, fields: {count: cases}}`, c.url))
	var source decoders.Source
	avro := c.frame("count-v2.avsc", written["avro-v2"])
	expect(t, must(source.ForTopic(cfg, "fab", holdsNone)), "p", avro, "p 25"+at+" id recount")
	expect(t, must(source.ForTopic(cfg, "lab", holdsNone)), "p", avro, "p 25"+at+" id lot-7")
	expect(t, must(source.ForTopic(cfg, "ward", holdsNone)), "p", `{"cases":2,"time":20094,"note":"a"}`, "p 2 at 2025-01-06T00:00:00 id a")
}

// A sample is the same event in one format.
type sample struct {
	name       string
	decoder    event.Decoder
	key, value []byte
}

func samples(t testing.TB) []sample {
	c, key := newCatalog(t), []byte("press-1")
	avro := []byte(c.frame("count-v1.avsc", written["avro-v1"]))
	const object = `{"time":"2026-01-05T08:00:00.123Z","count":3}`
	all := []sample{
		{"json", newDecoder(t, config.Events{}), key, []byte(object)},
		{"avro", newDecoder(t, c.events(t, "avro", "")), key, avro},
		{"avro-with-key", newDecoder(t, c.events(t, "avro", "")), []byte(c.frame("string.avsc", written["avro-string"])), avro},
		{"protobuf", newDecoder(t, c.events(t, "protobuf", "")), key, []byte(c.frame("plant.proto", firstMessage+written["proto-count"]))},
		{"debezium-json", newDecoder(t, load(t, "events: {envelope: debezium}").Events), key, []byte(`{"before":null,"after":` + object + `,"op":"c"}`)},
	}
	for _, s := range all {
		if got := read(s.decoder, string(s.key), string(s.value)); got != "press-1 3"+at {
			t.Fatalf("%s: got %s", s.name, got)
		}
	}
	return all
}

func TestNoFormatAllocates(t *testing.T) {
	var e event.Event
	for _, s := range samples(t) {
		if n := testing.AllocsPerRun(100, func() { _ = s.decoder.Decode(s.key, s.value, &e) }); n > 0 {
			t.Errorf("%s: got %v allocations", s.name, n)
		}
	}
}

func BenchmarkDecode(b *testing.B) {
	var e event.Event
	for _, s := range samples(b) {
		b.Run(s.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if err := s.decoder.Decode(s.key, s.value, &e); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
