package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/glob"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/pipeline/internal/command"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
)

// A Command is an operator's wish for one process, or for those that fit a pattern.
type Command struct {
	// Name is rebaseline, forget, pause, resume, accept or note.
	Name string `json:"steinwatch"`
	// Mu0 is the new mean of a rebaseline, or 0 to go back to the config's or learn afresh.
	Mu0 float64 `json:"mu0,omitempty"`
	// Process is taken as a pattern if no process has it as its ID.
	Process string `json:"-"`
	// Topic is needed only if several have the process.
	Topic string `json:"-"`
	// From and Until bound a pause. Without them it begins at once, and lasts until a resume.
	From  time.Time `json:"from,omitzero"`
	Until time.Time `json:"until,omitzero"`
	// Note is kept with the process, and By says who wrote it.
	Note string `json:"note,omitempty"`
	By   string `json:"by,omitempty"`
	// DryRun lists the processes, and sends nothing.
	DryRun bool `json:"-"`
	// Approver is asked once a pattern's matches are shown. Without one, a pattern is refused.
	Approver Approver `json:"-"`
}

// An Approver decides whether a command goes to all that its pattern matches.
type Approver interface{ Approve(question string) bool }

// Send writes the command to the partition that holds each process, whichever
// partitioner put it there, and says where.
func (c Command) Send(ctx context.Context, cfg *config.Config, out io.Writer) error {
	order := command.Command{Name: c.Name, Mu0: c.Mu0, From: c.From, Until: c.Until, Note: c.Note, By: c.By}
	if err := order.Check(c.Process); err != nil {
		return err
	}
	servers, disconnect, err := connect(ctx, cfg, slog.Default())
	if err != nil {
		return err
	}
	defer disconnect()
	targets, isPattern, err := c.targets(ctx, &partition.Catalog{Servers: servers})
	if err != nil {
		return err
	}
	if isPattern || c.DryRun {
		c.preview(targets, out)
	}
	if c.Name == "resume" && !slices.ContainsFunc(targets, func(t command.Target) bool { return t.Paused }) {
		fmt.Fprintf(out, "%q is not paused now, so a resume only cancels any pause that is planned.\n", c.Process)
	}
	if c.DryRun {
		return nil
	}
	if isPattern && (c.Approver == nil || !c.Approver.Approve(fmt.Sprintf("Send %s for %s?", c.Name, processes(targets)))) {
		return usage.Error(errors.New("nothing was sent: a pattern needs --yes, or a yes at the terminal"))
	}
	sent, err := order.Send(ctx, servers.Kafka, targets)
	if isPattern {
		fmt.Fprintf(out, "Sent %s for %s.\n", c.Name, processes(sent))
		return err
	}
	for _, t := range sent {
		fmt.Fprintf(out, "Sent %s for %q to partition %d of %s.\n", c.Name, c.Process, t.Partition.Number, t.Partition.Topic)
	}
	return err
}

func (c Command) targets(ctx context.Context, catalog *partition.Catalog) (targets []command.Target, isPattern bool, err error) {
	targets, err = command.Find(ctx, catalog, c.Topic, c.Process)
	isPattern = err == nil && len(targets) == 0 && glob.IsPattern(c.Process)
	if isPattern {
		targets, err = command.Match(ctx, catalog, c.Topic, c.Process)
	}
	if err != nil {
		return nil, false, err
	}
	if len(targets) == 0 {
		return nil, false, fmt.Errorf("there is no process %q in %s", c.Process, cmp.Or(c.Topic, fmt.Sprint("the topics ", catalog.Names.Topics)))
	}
	if c.Name == "accept" {
		targets = command.Shifted(targets)
	}
	if len(targets) == 0 {
		return nil, false, fmt.Errorf("%q has no open rise or fall whose level could be accepted", c.Process)
	}
	return targets, isPattern, nil
}

func processes(targets []command.Target) string {
	return plain.Count(len(targets), "process", "processes")
}

// preview lists the first few targets, or all in a dry run.
func (c Command) preview(targets []command.Target, out io.Writer) {
	const few = 20
	fmt.Fprintf(out, "%q matches %s:\n", c.Process, processes(targets))
	for i, t := range targets {
		if i == few && !c.DryRun {
			fmt.Fprintf(out, "  and %d more, which --dry-run lists\n", len(targets)-few)
			return
		}
		status := ""
		if t.Paused {
			status = ", paused"
		} else if t.Firing {
			status = ", firing"
		}
		fmt.Fprintf(out, "  %s (%s%s)\n", plain.Text(t.Process), t.Partition.Topic, status)
	}
}

// SendTestAlarm fires an alarm at the named receivers, or at all, whatever their
// routes say. It resolves it after a while, or as soon as ctx ends.
func SendTestAlarm(ctx context.Context, cfg *config.Config, names []string, while time.Duration, out io.Writer) error {
	link := cmp.Or(cfg.HTTP.ExternalURL, ownURL(cfg.HTTP.Listen))
	return command.TestAlarm(ctx, cfg, names, link, while, out)
}
