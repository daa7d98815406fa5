package decoders_test

import (
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/event/decoders"
)

func decoderFor(t testing.TB, settings string) event.Decoder {
	t.Helper()
	return newDecoder(t, load(t, "events: {"+settings+"}").Events)
}

func tallying(t testing.TB, tally config.Tally, settings string) event.Decoder {
	t.Helper()
	cfg := load(t, "events: {"+settings+"}")
	cfg.Monitors[0].Tally = tally
	return must(new(decoders.Source).ForTopic(cfg, "counts", holdsNone))
}

func TestFieldsNameTheProcess(t *testing.T) {
	const randomKey = "\x00\xff\x17\x80\x01\x02"
	d := decoderFor(t, `process: "{site}/ward {at.ward}"`)
	expect(t, d, randomKey, `{"site":"north","at":{"ward":7},"count":3,"process":"q"}`, "north/ward 7 3")
	expect(t, d, "", `{"site":"s\u00fcd","at":{"ward":"icu"},"count":3}`, "süd/ward icu 3")
	for _, ward := range []string{`{}`, `{"ward":null}`, `{"ward":""}`, `{"ward":{"a":1}}`, `{"ward":[1]}`} {
		expect(t, d, "p", `{"site":"north","count":3,"at":`+ward+`}`, "no-process: there is no at.ward, from which events.process names the process")
	}
	expect(t, d, "north/ward 7", `{"steinwatch":"forget","site":"south"}`, "north/ward 7 forget")
	expect(t, d, "p", cloudEvent+`"data":3}`, "no-process: there is no site, from which events.process names the process, and seems to be wrapped: set events.envelope to cloudevents")

	expect(t, decoderFor(t, "process: all"), "p", "3", "all 3")
	expect(t, decoderFor(t, "process: ward"), "p", `{"count":3,"ward":"icu"}`, `bad-process: events.process is the text "ward", and the record has a field of that name: for its value, write "{ward}"`)
	expect(t, decoderFor(t, `process: "{a}", envelope: connect`), "p", wrapped(connectRow, `{"count":3,"time":20094,"a":"x"}`), "x 3 at 2025-01-06T00:00:00")
	expect(t, decoderFor(t, `process: "{subject}/{type}/{a}", envelope: cloudevents`), "p", cloudEvent+`"data":{"count":3,"a":1,"type":"own"}}`, "press-1/own/1 3"+at+" id /fab A1")

	c := newCatalog(t)
	const bySite = `process: "{site.line}-{site.number}", fields: {count: tallies.scrap}`
	expect(t, newDecoder(t, c.events(t, "avro", bySite)), randomKey, c.frame("report.avsc", written["avro-report"]), "press-7 5")
	expect(t, newDecoder(t, c.events(t, "protobuf", bySite)), randomKey, c.frame("plant.proto", reportMessage+written["proto-report"]), "press-7 5")
}

func TestRecordsNeedNoCountWhereTheyAreTallied(t *testing.T) {
	const record = `{"id":7,"time":1767600000123,"exposure":2,"ward":"icu"}`
	expect(t, tallying(t, config.TallyRecords, ""), "p", record, "p occurs"+at+" id 7 per 2")
	expect(t, tallying(t, config.TallyRecords, `process: "{ward}"`), "p", record, "icu occurs"+at+" id 7 per 2")
	expect(t, tallying(t, config.TallySum, ""), "p", record, "bad-count: the record has no count")
	d := tallying(t, config.TallyRecords, "")
	expect(t, d, "p", `{"count":3}`, "p 3")
	expect(t, d, "p", `{"count":null,"time":1767600000123}`, "p missing"+at)
	expect(t, d, "p", `{"time":"soon"}`, "bad-time...")
	expect(t, d, "p", `{"steinwatch":"forget"}`, "p forget")
	expect(t, tallying(t, config.TallyRecords, localMessage("plant.binpb", "plant.Report")+", fields: {time: millis}"), "p", written["proto-report"], "p occurs"+at)
}

func TestACounterMayBeLarge(t *testing.T) {
	d := tallying(t, config.TallyCounter, "")
	for text, want := range map[string]string{
		"9223372036854775807": "p 9223372036854775807", "9007199254740993.0": "p 9007199254740993", "2.5e13": "p 25000000000000",
		"9223372036854775808": "bad-count...", "1e18": "bad-count...", "-1": "bad-count...", "2.5": "bad-count...",
	} {
		expect(t, d, "p", text, want)
	}
	expect(t, tallying(t, config.TallySum, ""), "p", "2.5e13", "bad-count...")
}

func TestEachElementIsAnEvent(t *testing.T) {
	d := decoderFor(t, `each: data.metrics, process: "{device}/{name}", fields: {count: value}`)
	metrics := func(elements string) string {
		return `{"data":{"metrics":[` + elements + `]},"device":"d","time":1767600000123,"id":"m","value":9}`
	}
	expect(t, d, "k", metrics(`{"name":"a","value":1},{"name":"b","value":2,"device":"e","id":5,"time":"2025-01-06"},{"name":"a","value":null}`),
		"d/a 1"+at+" id m#0; e/b 2 at 2025-01-06T00:00:00 id 5; d/a missing"+at+" id m#2")
	expect(t, d, "k", metrics(`{"name":"a","value":1}`), "d/a 1"+at+" id m#0")
	expect(t, d, "k", metrics(`{"name":"a","value":1},{"name":"b","value":-1}`), `bad-count: in data.metrics[1], the count "-1"...`)
	expect(t, d, "k", metrics(`{"name":"a","value":1},{"name":"b"}`), "bad-count: in data.metrics[1], the record has no value")
	expect(t, d, "k", metrics(`{"name":"a","value":1},{"value":1}`), "no-process: in data.metrics[1], there is no name...")
	expect(t, d, "k", metrics(""), "bad-count: the array that events.each names is empty")
	expect(t, d, "k", `{"data":{"metrics":3}}`, "bad-count: the record has no array data.metrics...")

	expect(t, decoderFor(t, `each: m, fields: {count: m.n}`), "p", `{"m":[{"n":1},2]}`, "p 1; p 2")
	d = decoderFor(t, `each: "."`)
	expect(t, d, "p", `[{"count":1},{"count":2}]`, "p 1; p 2")
	expect(t, d, "p", "["+strings.Repeat("1,", event.MaxFanOut-1)+"2]", strings.Repeat("p 1; ", event.MaxFanOut-1)+"p 2")
	expect(t, d, "p", "["+strings.Repeat("1,", event.MaxFanOut)+"2]", "too-large: the record has more than 1000 events...")

	list := `{"type":"struct","fields":[{"type":"array","field":"m","items":` + connectRow + `}]}`
	expect(t, decoderFor(t, "each: m, envelope: connect"), "p", wrapped(list, `{"m":[{"count":1,"time":20094},{"count":2,"exposure":"BNI="}]}`), "p 1 at 2025-01-06T00:00:00; p 2 per 12.34")
	expect(t, decoderFor(t, "each: m, envelope: cloudevents"), "", cloudEvent+`"data":{"m":[1,2]}}`, "press-1 1"+at+" id /fab A1#0; press-1 2"+at+" id /fab A1#1")
}

func TestEachElementInBinaryFormats(t *testing.T) {
	c := newCatalog(t)
	const byName = `each: metrics, process: "{site.line}/{name}", fields: {count: site.number, time: micros}`
	for _, name := range []string{"avro-report", "avro-report-blocks"} {
		report := c.frame("report.avsc", written[name])
		cfg := &config.Config{Events: c.events(t, "avro", strings.Replace(byName, "count: site.number, ", "", 1))}
		cfg.Monitors = []config.Monitor{{Match: "*", Buckets: config.Buckets{Tally: config.TallyRecords}}}
		expect(t, must(new(decoders.Source).ForTopic(cfg, "counts", holdsNone)), "", report, "press/heat occurs"+at+"; press/dents occurs"+at)
		expect(t, newDecoder(t, c.events(t, "avro", "each: metrics, fields: {count: value}")), "p", report, `bad-count: in metrics[0], the count "-2.5"...`)
	}
	report := localMessage("plant.binpb", "plant.Report")
	// Field 2 twice, each with a name and a double, the second without its zero. Then field 4, packed.
	const metrics = "\x12\x0c\x0a\x01a\x11\x00\x00\x00\x00\x00\x00\x18\x40" + "\x12\x03\x0a\x01b" + "\x22\x02\x06\x08"
	expect(t, decoderFor(t, report+`, each: metrics, process: "{name}", fields: {count: value}`), "", metrics, "a 6; b 0")
	expect(t, decoderFor(t, report+", each: shifts"), "p", metrics, "p 3; p 4")
	expect(t, decoderFor(t, report+", each: shifts"), "p", written["proto-report"], `bad-count: in shifts[0], the count "-1"...`)
}

func TestSeveralCountsAreSeveralProcesses(t *testing.T) {
	d := decoderFor(t, "counts: [fields.dents, fields.cracks], fields: {exposure: fields.made}")
	expect(t, d, "p", `{"fields":{"dents":1,"cracks":2,"made":50}}`, "p/dents 1 per 50; p/cracks 2 per 50")
	expect(t, d, "p", `{"fields":{"cracks":null,"made":50}}`, "p/cracks missing")
	expect(t, d, "p", `{"fields":{"dents":1,"cracks":"x"}}`, `bad-count: in fields.cracks, the count "x"...`)
	expect(t, d, "p", `{"count":1}`, "bad-count: the record has none of fields.dents, fields.cracks")
	expect(t, d, "p", `{"steinwatch":"retract","id":4}`, "p/dents retracted id 4; p/cracks retracted id 4")
	expect(t, decoderFor(t, `counts: [a, b], each: m, process: "{n}"`), "p", `{"m":[{"n":"x","a":1,"b":2},{"n":"y","b":3}]}`, "x/a 1; x/b 2; y/b 3")
	c := newCatalog(t)
	expect(t, newDecoder(t, c.events(t, "avro", "counts: [tallies.scrap, previous.tallies.line.total]")), "p", c.frame("report.avsc", written["avro-report"]), "p/scrap 5; p/total 90")
}

func TestPlainJSONRetractsAnID(t *testing.T) {
	d := decoderFor(t, "fields: {id: lot, exposure: days}")
	expect(t, d, "p", `{"steinwatch":"retract","lot":"a","time":1767600000123}`, "p retracted"+at+" id a")
	expect(t, d, "p", `{"steinwatch":"retract"}`, "correction: there is no id...")
	expect(t, decoderFor(t, `process: "{ward}"`), "k", `{"steinwatch":"retract","id":"a","ward":"icu"}`, "icu retracted id a")
	expect(t, decoderFor(t, localMessage("plant.binpb", "plant.Count")), "p", `{"steinwatch":"retract","id":"a"}`, "p retracted id a")
}

func TestDebeziumsUpdatesAndDeletes(t *testing.T) {
	const (
		key  = `{"case_no":7}`
		icu  = `{"case_no":7,"ward":"icu","day":20094}`
		er   = `{"case_no":7,"ward":"er","day":20094}`
		bare = `{"case_no":7,"ward":"","day":0}`
		day  = " at 2025-01-06T00:00:00"
	)
	change := func(op, before, after string) string {
		return `{"before":` + before + `,"after":` + after + `,"source":{"ts_ms":1767600000123},"op":"` + op + `"}`
	}
	d := tallying(t, config.TallyRecords, `envelope: debezium, process: "{ward}", time_unit: days, fields: {time: day}`)
	expect(t, d, key, change("c", "null", icu), "icu occurs"+day+" id 7")
	expect(t, d, key, change("c", "null", `{"ward":"icu"}`), "icu occurs"+at+" id 7")
	expect(t, d, key, change("u", "null", `{"ward":"icu"}`), "icu occurs id 7 anew")
	expect(t, d, key, change("u", icu, icu), "icu occurs"+day+" id 7 anew")
	expect(t, d, key, change("u", bare, er), "er occurs"+day+" id 7 anew")
	expect(t, d, key, change("u", icu, er), "icu retracted"+day+" id 7; er occurs"+day+" id 7 anew")
	expect(t, d, key, change("d", icu, "null"), "icu retracted"+day+" id 7")
	expect(t, d, key, change("d", `{"ward":"icu","day":0}`, "null"), "icu retracted id 7")
	if got := read(d, key, change("d", bare, "null")); !strings.HasPrefix(got, "correction: ") || !strings.Contains(got, "no ward") || !strings.Contains(got, "REPLICA IDENTITY FULL") {
		t.Errorf("got %s", got)
	}
	// Keyed by its process, each row would repeat the first.
	expect(t, d, `{"ward":"icu"}`, change("c", "null", icu), "icu occurs"+day)
	expect(t, d, `{"ward":"icu"}`, change("u", icu, icu), "correction: the record is Debezium's update, and has no id...")

	d = decoderFor(t, `envelope: debezium, process: "{ward}", fields: {id: lot}`)
	expect(t, d, key, change("u", `{"ward":"a","lot":1}`, `{"ward":"a","lot":2,"count":3}`), "a retracted id 1; a 3 id 2 anew")
	d = decoderFor(t, `envelope: debezium, process: "{ward}", each: m`)
	expect(t, d, key, change("u", `{"ward":"a","m":[1,2,3]}`, `{"ward":"a","m":[4,5]}`), "a retracted id 7#2; a 4 id 7#0 anew; a 5 id 7#1 anew")

	c := newCatalog(t)
	d = newDecoder(t, c.events(t, "avro", "envelope: debezium, process: all"))
	avroKey := c.frame("long.avsc", written["avro-long"])
	expect(t, d, avroKey, c.frame("change.avsc", written["avro-update"]), "all 4"+day+" id 25 anew")
	expect(t, d, avroKey, c.frame("change.avsc", written["avro-delete"]), "all retracted"+day+" id 25")
}

// Whatever a record is, its events are valid, and the same when it comes again.
func FuzzLayouts(f *testing.F) {
	var all []event.Decoder
	for _, settings := range []string{
		`each: m, process: "{a}/{b.c}"`, `each: ".", counts: [a, b]`, `envelope: debezium, process: "{a}", each: m`, "envelope: cloudevents, each: m",
		localMessage("plant.binpb", "plant.Report") + `, each: metrics, process: "{name}", fields: {count: value}`,
	} {
		all = append(all, tallying(f, config.TallyRecords, settings))
	}
	for _, seed := range []string{
		`{"a":1,"m":[{"b":{"c":2},"count":"<5"},3]}`, `[{"a":1},{"b":2}]`, `{"op":"u","before":{"a":1,"m":[1,2]},"after":{"a":2,"m":[1]}}`,
		cloudEvent + `"data":{"m":[1]}}`, written["proto-report"], `{"steinwatch":"retract","id":1,"a":1,"m":[{"b":{"c":2}}]}`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, record string) {
		for _, d := range all {
			var e event.Event
			err := d.Decode([]byte("k"), []byte(record), &e)
			if err != nil && reason(err) == "" {
				t.Fatalf("%v is no rejection", err)
			}
			for _, each := range append([]event.Event{e}, e.Further...) {
				if err == nil && (len(each.Process) == 0 || each.Count < 0 || each.Count > event.MaxCount) {
					t.Fatalf("got %+v", each)
				}
			}
			if first, second := read(d, "k", record), read(d, "k", record); first != second {
				t.Fatalf("got %s, and then %s", first, second)
			}
		}
	})
}

func TestAKeyThatIsNotTheProcessRaisesADoubt(t *testing.T) {
	const insert = `{"op":"c","after":{"id":7,"ward":"icu","count":2}}`
	for _, c := range []struct {
		settings, key, value string
		want                 event.Doubt
	}{
		{"", "p", `{"count":2}`, 0},
		{"", "p", `{"count":2,"process":"p"}`, 0},
		{"", `"p"`, `{"count":2,"process":"p"}`, 0},
		{"key_format: text", `"p"`, `{"count":2,"process":"p"}`, 0},
		{"", "b8a1abcd", `{"count":2,"process":"p"}`, event.KeyDisagrees},
		{"fields: {process: tags.line}", "b8a1abcd", `{"count":2,"tags":{"line":"p"}}`, event.KeyDisagrees},
		{"each: m", "b8a1abcd", `{"m":[2],"process":"p"}`, event.KeyDisagrees},
		{`process: "{process}"`, "b8a1abcd", `{"count":2,"process":"p"}`, 0},
		{"", "", `{"count":2,"process":"p"}`, event.Keyless},
		{"each: m", "", `{"m":[2],"process":"p"}`, event.Keyless},
		{`process: "{process}"`, "", `{"count":2,"process":"p"}`, 0},
		{"envelope: debezium", `{"id":7}`, insert, event.KeyIsID},
		{"envelope: debezium, fields: {process: ward, id: none}", `{"id":7}`, insert, event.KeyDisagrees},
		{"envelope: debezium", `{"ward":"icu"}`, insert, 0},
		{`envelope: debezium, process: "{ward}"`, `{"id":7}`, insert, 0},
		{"envelope: cloudevents", "p", cloudEvent + `"data":3}`, 0},
	} {
		var e event.Event
		if err := decoderFor(t, c.settings).Decode([]byte(c.key), []byte(c.value), &e); err != nil || e.Doubt != c.want {
			t.Errorf("%s: %s|%s: doubt %d, %v; want %d", c.settings, c.key, c.value, e.Doubt, err, c.want)
		}
	}
}

func TestAvroKeysAndValuesMayChangeTheirSchemas(t *testing.T) {
	c := newCatalog(t)
	d := newDecoder(t, c.events(t, "avro", ""))
	value := c.frame("count-v1.avsc", written["avro-v1"])
	long := strings.Repeat("p", 64)
	for range 2 {
		expect(t, d, c.frame("string.avsc", "\x04ab"), value, "ab 3"+at)
		expect(t, d, c.frame("string.avsc", "\x80\x01"+long), value, long+" 3"+at)
		expect(t, d, c.frame("string.avsc", "\x04abc"), value, "bad-process...")
		expect(t, d, c.frame("string.avsc", "\x06ab"), value, "bad-process...")
		expect(t, d, "text", value+"\x00", "bad-format...")
		expect(t, d, "text", c.frame("string.avsc", "\x027"), "text 7")
	}
}
