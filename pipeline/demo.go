package pipeline

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
)

const demoPace = 40 * time.Millisecond

// Demo runs the real pipeline on embedded servers until ctx ends, breaks a
// simulated plant in four ways, over and over, and prints the alarms.
func Demo(ctx context.Context, out io.Writer, log *slog.Logger) error {
	cfg, err := demoConfig()
	if err != nil {
		return err
	}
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
		fmt.Fprintf(out, `Three etching tools report particles per wafer, %d on average. Fifty presses report their rejects,
which the roll-up "presses" adds up. Kafka and Redis run inside this program, and nothing is kept.
Press Ctrl-C to stop. Any Kafka client can join in:

  echo 'my-tool:25' | kcat -P -b %s -t counts -K:

The charts are at %s

`, toolMean, cfg.Kafka.Brokers[0], page)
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
	plant := newDemoPlant(d.topics.Topics[0], d.out)
	writer := d.kafka.NewWriter()
	pace := time.NewTicker(demoPace)
	defer pace.Stop()
	for {
		var err error
		select {
		case <-ctx.Done():
			return nil
		case alarm := <-d.alarms:
			alarm.Time = time.Time{}
			err = d.out.alarm(alarm)
		case <-pace.C:
			err = writer.Write(ctx, plant.round())
		}
		if err != nil {
			return err
		}
		if err := d.out.Flush(); err != nil {
			return err
		}
	}
}
