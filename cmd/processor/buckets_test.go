package main

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

func TestBuckets(t *testing.T) {
	t.Parallel()
	scenarios{
		"cases":       casesAndRollUpsMatchReplay,
		"random-keys": randomKeysMakeOneProcess,
		"quiet":       bucketsCloseOnAQuietTopic,
		"late":        aLateRekeyedRecordIsADeadLetter,
		"origin":      peopleAreToldTheCountTopic,
		"incomplete":  anIncompleteBucketIsNotListedAsSpecial,
	}.run(t, testbed.Kafka(t))
}

// A backlog, then a second replica, and then the first leaves.
func casesAndRollUpsMatchReplay(t *testing.T, broker string) {
	l := newCaseLoad(newPlant(t, broker, ""))
	l.producer = l.connectedProducer()
	l.send(1)
	l.send(60)
	first := l.start()
	l.send(5)
	l.sendBadRecord()
	second := l.start()
	l.send(5)
	l.stop(first)
	l.send(5)
	l.matchesReplay(false)
	l.stop(second)
	l.matchesHistories()
}

func randomKeysMakeOneProcess(t *testing.T, broker string) {
	p := newPlant(t, broker, `[{match: "*", mu0: 2, charts: [ewma], limits: {ewma: 0.877}}]`)
	p.topKeys = `events: {process: "{tags.machine}", fields: {count: fields.defects, time: timestamp}}`
	r := p.start()
	var records []*kgo.Record
	for i, count := range []int{2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 11, 2} {
		value := fmt.Sprintf(`{"fields":{"defects":%d},"tags":{"machine":"press-1"},"timestamp":%d}`, count, 1_700_000_000+60*i)
		records = append(records, kgo.KeyStringRecord(fmt.Sprint("key ", i), value))
	}
	p.send(p.topics()[0], records)
	p.awaitAlarms("press-1 ewma rise") // 0.1·11 + 0.9·2 is above 2.877
	if alarm := decode[alerting.Alarm](p.read("-alerts")[0].Value); alarm.N != 11 {
		t.Errorf("the rise is at n = %d", alarm.N)
	}
	p.processes(12)

	execute(t, "", "processor", "rebaseline", "press-1", "--config", r.config).expect(t, 0)
	p.awaitAlarms("press-1 ewma rise", "press-1 ewma rebaselined")
	if page := r.get("/process?id=press-1"); !strings.Contains(page, "press-1") {
		t.Errorf("the page is %.300s", page)
	}
}

func bucketsCloseOnAQuietTopic(t *testing.T, broker string) {
	p := newPlant(t, broker, `[{match: "*", mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d}]`)
	p.start()
	at := func(days int) string { return time.Now().AddDate(0, 0, days).UTC().Format(time.DateOnly) }
	p.send(p.topics()[0], []*kgo.Record{
		kgo.KeyStringRecord("ward", `{"count": 5, "time": "`+at(-4)+`"}`),
		kgo.KeyStringRecord("ward", `{"count": 1, "time": "`+at(-3)+`"}`),
	})
	p.awaitAlarms("ward c fall")
	p.send(p.topics()[0], []*kgo.Record{kgo.KeyStringRecord("ward", `{"count": 3, "time": "`+at(-3)+`"}`)})
	p.awaitAlarms("ward c fall", "ward c corrected")
}

func aLateRekeyedRecordIsADeadLetter(t *testing.T, broker string) {
	p := newPlant(t, broker, `[{match: "*", mu0: 5, charts: [c], limits: {c: "2:9"}, bucket: 1d, revise: 0}]`)
	r := p.start()
	p.topKeys = `events: {process: "{ward}"}`
	p.reload(r)
	r.Says(t, "needs a restart")
	p.stop(r)
	p.start()
	var records []*kgo.Record
	for _, day := range []int{6, 7, 8, 6} {
		records = append(records, kgo.KeyStringRecord("key", fmt.Sprintf(`{"ward": "a", "count": 5, "time": "2025-01-%02d"}`, day)))
	}
	p.send(p.topics()[0], records)
	var dead []*kgo.Record
	testbed.Await(t, "a dead letter", func() bool {
		dead = p.read("-rejected")
		return len(dead) > 0
	})
	got := fmt.Sprint(header(dead[0], "reason"), " ", header(dead[0], "topic"), " ", header(dead[0], "offset"), " ", string(dead[0].Key), " ", string(dead[0].Value))
	if want := "too-late late-fab 3 a " + `{"count":5,"time":"2025-01-06T00:00:00"}`; got != want {
		t.Errorf("the dead letter is %s, want %s", got, want)
	}
}

// Five wards report hourly, and their feed is out from 04:00 on the 5th until the 9th, when another ward is heard.
func anIncompleteBucketIsNotListedAsSpecial(t *testing.T, broker string) {
	p := newPlant(t, broker, `[
  {match: w0, mu0: 48, charts: [c], limits: {c: "20:80"}, bucket: 1d, special_days: [01-05]},
  {match: "*", mu0: 48, charts: [c], limits: {c: "20:80"}, bucket: 1d}]`)
	var records []*kgo.Record
	report := func(ward string, hour int) {
		value := fmt.Sprintf(`{"count": 2, "time": %d}`, time.Date(2025, 1, 1, hour, 0, 0, 0, time.UTC).Unix())
		records = append(records, &kgo.Record{Topic: p.topics()[0], Key: []byte(ward), Value: []byte(value)})
	}
	for hour := range 4*24 + 4 {
		for ward := range 5 {
			report(fmt.Sprint("w", ward), hour)
		}
	}
	for hour := range 10 {
		report("other", 8*24+hour)
	}
	p.produce(p.connectedProducer(kgo.RecordPartitioner(kgo.ManualPartitioner())), records...)
	r := p.start()
	p.processes(5*5 + 1)

	type row struct{ Special, Incomplete bool }
	for ward, want := range map[string]row{"w0": {Special: true}, "w1": {Incomplete: true}} {
		own := decode[row]([]byte(r.get("/api/v1/process?id=" + ward)))
		listed := decode[struct{ Processes []row }]([]byte(r.get("/api/v1/processes?q=" + ward))).Processes[0]
		if own != want || listed != want {
			t.Errorf("%s is %+v by itself, and %+v in the list; want %+v", ward, own, listed, want)
		}
		if page := r.get("/?q=" + ward); !strings.Contains(page, "not charted") {
			t.Errorf("the page's list does not say that %s was not charted", ward)
		}
	}
}

func peopleAreToldTheCountTopic(t *testing.T, broker string) {
	p, c := newPlant(t, broker, cChart), newChannel(t)
	receivers := "\nreceivers:" + c.receiver()
	p.topKeys = `events: {topics: {origin-ward: {process: "{ward}"}}}` + receivers
	r := p.start()
	rise := func(wards ...string) {
		var records []*kgo.Record
		for _, ward := range wards {
			records = append(records, kgo.KeyStringRecord("key", fmt.Sprintf(`{"ward": %q, "count": 30}`, ward)))
		}
		p.send("origin-ward", records)
	}
	awaitMessage := func(about, want string) {
		t.Helper()
		testbed.Await(t, "Slack to hear of "+about, func() bool { return len(c.saying(about)) > 0 })
		if message := c.saying(about)[0]; !strings.Contains(message, want) {
			t.Errorf("%q is not in %s", want, message)
		}
	}
	rise("east")
	awaitMessage("east: a rise", "Topic origin-ward, event 1")
	awaitMessage("east: a rise", "topic=origin.rekeyed") // the link
	for path, want := range map[string]string{
		"/?q=east":                 `<td class="wide">origin-ward`,
		"/process?id=east":         "event 1 · origin-ward",
		"/api/v1/process?id=east":  `"origin.rekeyed"`,
		"/api/v1/processes?q=east": `"origin.rekeyed"`,
	} {
		if !strings.Contains(r.get(path), want) {
			t.Errorf("%s lacks %s", path, want)
		}
	}
	rise(strings.Fields("a b c d e f g h i j k l m n o p")...)
	testbed.Await(t, "a digest of several", func() bool { return len(c.saying("They share")) > 0 })
	awaitMessage("They share", "topic origin-ward.")
}
