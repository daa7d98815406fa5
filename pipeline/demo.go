package pipeline

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
)

// A mishap is what the demo does to one process for a while.
type mishap struct {
	process, story string
	count          func(random *rand.Rand) float64
}

const (
	demoMean = 4
	// Each mishap has an act of its own: quiet counts, broken ones, and recovery.
	breakAt, mendAt, actLength = 10, 30, 80
	demoPace                   = 40 * time.Millisecond
)

func drawPoisson(mean float64, random *rand.Rand) float64 {
	return distuv.Poisson{Lambda: mean, Src: random}.Rand()
}

var mishaps = []mishap{
	{"etch-1", "a rise: its mean goes from 4 to 7", func(r *rand.Rand) float64 { return drawPoisson(7, r) }},
	{"etch-2", "extra zeros: a third of its counts become 0, while its mean stays at 4", func(r *rand.Rand) float64 {
		return drawPoisson(6, r) * min(1, float64(r.IntN(3)))
	}},
	{"etch-3", "a stuck sensor: it reports nothing but 0", func(*rand.Rand) float64 { return 0 }},
}

// Demo runs the real pipeline on embedded servers until ctx ends, breaks a
// simulated plant in three ways, over and over, and prints the alarms.
func Demo(ctx context.Context, out io.Writer, log *slog.Logger) error {
	// At 25 counts a second, the usual ARL0 would fill the screen with false alarms.
	cfg, err := config.New(config.Monitor{Match: "*", Baseline: config.Baseline{Mu0: demoMean}, Design: config.Design{ARL0: 2000}})
	if err != nil {
		return err
	}
	cfg.HTTP.Listen = "127.0.0.1:0"
	cfg.MaxProcesses = 100_000
	cfg, stop, err := embed(cfg, 0)
	if err != nil {
		return err
	}
	defer stop()
	client, err := kafka.Dial(ctx, cfg.Kafka)
	if err != nil {
		return err
	}
	defer client.Close()
	d := demo{cfg.Kafka, client, newPrinter(bufio.NewWriter(out), false), make(chan alerting.Alarm)}
	group, running := errgroup.WithContext(ctx)
	begin := func(page string) {
		fmt.Fprintf(out, `Three etching tools report particles per wafer, %d on average. Kafka and Redis run inside this
program, and nothing is kept. Press Ctrl-C to stop. Any Kafka client can join in:

  echo 'my-tool:25' | kcat -P -b %s -t counts -K:

The charts are at %s

`, demoMean, cfg.Kafka.Brokers[0], page)
		group.Go(func() error { return d.listen(running, log) })
		group.Go(func() error { return d.play(running) })
	}
	group.Go(func() error { return (&replica{started: cfg, designs: true, listening: begin}).run(running, cfg, log) })
	if err := group.Wait(); ctx.Err() == nil {
		return err
	}
	return nil
}

type demo struct {
	topics config.Kafka
	kafka  *kafka.Client
	out    printer
	alarms chan alerting.Alarm
}

// listen reads the alerts topic as any consumer would.
func (d demo) listen(ctx context.Context, log *slog.Logger) error {
	topic, err := d.kafka.Topic(ctx, d.topics.AlertsTopic)
	if err != nil {
		return err
	}
	own := func(ctx context.Context, a kafka.Assignment) {
		d.forward(ctx, d.kafka.NewReader(topic, a.Partition, 0))
	}
	d.kafka.Consume(ctx, log, "demo", kafka.Subscription{Names: []string{topic.Name}}, kafka.Member{Own: own})
	return nil
}

func (d demo) forward(ctx context.Context, reader *kafka.Reader) {
	for {
		records, err := reader.Poll(ctx, time.Second)
		if err != nil {
			return
		}
		for _, record := range records {
			var alarm alerting.Alarm
			if err := json.Unmarshal(record.Value, &alarm); err != nil {
				continue
			}
			select {
			case d.alarms <- alarm:
			case <-ctx.Done():
			}
		}
	}
}

func (d demo) play(ctx context.Context) error {
	random := rand.New(rand.NewPCG(1, 1))
	writer := d.kafka.NewWriter()
	pace := time.NewTicker(demoPace)
	defer pace.Stop()
	for n := 0; ; {
		var err error
		select {
		case <-ctx.Done():
			return nil
		case alarm := <-d.alarms:
			alarm.Time = time.Time{}
			err = d.out.alarm(alarm)
		case <-pace.C:
			err = writer.Write(ctx, d.counts(n, random))
			n++
		}
		if err != nil {
			return err
		}
		if err := d.out.Flush(); err != nil {
			return err
		}
	}
}

// counts returns every process's event after n earlier ones, and tells the story.
func (d demo) counts(n int, random *rand.Rand) (events []kafka.Message) {
	act, moment := mishaps[n/actLength%len(mishaps)], n%actLength
	switch moment {
	case 0:
		fmt.Fprintf(d.out, "» From n=%d, %s will have %s.\n", n+breakAt+1, act.process, act.story)
	case mendAt:
		fmt.Fprintf(d.out, "» From n=%d, %s is mended.\n", n+1, act.process)
	}
	for _, m := range mishaps {
		count := drawPoisson(demoMean, random)
		if m.process == act.process && moment >= breakAt && moment < mendAt {
			count = m.count(random)
		}
		events = append(events, kafka.Message{Topic: d.topics.Topics[0], Key: []byte(m.process), Value: []byte(strconv.Itoa(int(count)))})
	}
	return events
}
