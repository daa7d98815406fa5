package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event/eventfile"
	"github.com/steinwatch/steinwatch/internal/kafka"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/pipeline/internal/export"
)

// SendOptions say how to read a file, and where to send it.
type SendOptions struct {
	File eventfile.Options
	// Topic may be "" if the config names only one.
	Topic string
	// History has the rows' alarms marked as backfill, so that those which are over page nobody.
	History bool
	// Results takes the totals, and Notes everything else.
	Results, Notes io.Writer
}

// Send puts a file that [Replay] reads, or standard input for "-", on one of the
// service's topics. The service counts no row with a time twice, however often it is
// sent. Rejected rows are an error, after all the others have been sent.
func Send(ctx context.Context, cfg *config.Config, path string, options SendOptions) error {
	topic, err := chooseTopic(&cfg.Kafka, options.Topic)
	if err != nil {
		return usage.Error(err)
	}
	if options.File.Order == "arrival" {
		return usage.Error(errors.New("rows are sent in time order, as a late one would pass for a repeat: leave --order out"))
	}
	if options.File.Order == "" {
		options.File.Order = "time"
	}
	servers, disconnect, err := connect(ctx, cfg, slog.Default())
	if err != nil {
		return err
	}
	defer disconnect()
	sender, err := export.NewSender(ctx, servers, topic)
	if kafka.IsMissing(err) {
		return fmt.Errorf("%w (Steinwatch creates no input topic, so create it first)", err)
	}
	if err != nil {
		return err
	}
	sender.Path, sender.Notes, sender.History = path, options.Notes, options.History
	sender.Config = cfg
	err = eventfile.Read(ctx, path, eventfile.ForSending(options.File, cfg, topic), sender)
	if err == nil {
		err = sender.Flush()
	}
	if err == nil || sender.Sent > 0 {
		options.summarise(sender.Totals, topic)
	}
	if err == nil && sender.Rejected > 0 {
		return fmt.Errorf("%s rejected", plain.Count(sender.Rejected, "row was", "rows were"))
	}
	return err
}

func chooseTopic(k *config.Kafka, chosen string) (string, error) {
	switch {
	case chosen == "" && len(k.Topics) == 1 && !glob.IsPattern(k.Topics[0]):
		return k.Topics[0], nil
	case chosen == "":
		return "", fmt.Errorf("the service reads %q: name one topic with --topic", k.Topics)
	case glob.IsPattern(chosen) || !k.Reads(chosen):
		return "", fmt.Errorf("--topic %q is not a topic that the service reads: kafka.topics is %q", chosen, k.Topics)
	}
	return chosen, nil
}

func (o SendOptions) summarise(t export.Totals, topic string) {
	as := "live events"
	if o.History {
		as = "history"
	}
	fmt.Fprintf(o.Results, "Sent %s of %s to %s, as %s.\n", plain.Count(t.Sent, "row", "rows"), plain.Count(t.Processes, "process", "processes"), topic, as)
	if t.Old > 0 {
		fmt.Fprintf(o.Results, "%s no newer than what the service has charted. It skips such rows, unless they correct a bucket.\n", plain.Count(t.Old, "row is", "rows are"))
	}
	if t.Unmatched != "" {
		fmt.Fprintf(o.Notes, "warning: some rows match no monitor, such as those of %q.\n", t.Unmatched)
	}
	if t.Numbered > 1 && t.HighestNumber == t.Numbered {
		fmt.Fprintln(o.Notes, "warning: the ids look like row numbers. If the next export numbers its rows afresh, they will pass for these: leave that column out.")
	}
	if t.Untimed > 0 {
		fmt.Fprintf(o.Notes, "warning: %s no time. If such a row is sent again it is counted again, unless it has an id within events.id_window.\n",
			plain.Count(t.Untimed, "row has", "rows have"))
	}
}
