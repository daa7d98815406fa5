package main

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/user"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/cmd/internal/flags"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/event"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/pipeline"
)

// processCommand has prepare, which may be nil, complete the order from its own flags.
func processCommand(order *pipeline.Command, short, example string, prepare func(*cobra.Command) error) *cobra.Command {
	command := &cobra.Command{
		Use: order.Name + " PROCESS --config FILE", Short: short, Example: example, Args: cobra.ExactArgs(1),
		Long: short + ".\n\nPROCESS is an ID, or a pattern in which * stands for any text and ? for one character.\nWhat a pattern matches is shown before anything is sent.",
	}
	load := flags.ConfigFile(command)
	command.Flags().StringVar(&order.Topic, "topic", "", "the process's topic, if several have one of that name")
	command.Flags().StringVar(&order.Note, "note", "", "why, for the process's page and for the alarms that this resolves")
	command.Flags().BoolVar(&order.DryRun, "dry-run", false, "list all that matches, and send nothing")
	yes := command.Flags().BoolP("yes", "y", false, "act on all that a pattern matches, without asking")
	command.RunE = func(c *cobra.Command, args []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		if prepare != nil {
			if err := prepare(c); err != nil {
				return usage.Error(err)
			}
		}
		if operator, err := user.Current(); err == nil {
			order.By = operator.Username
		}
		order.Process, order.Approver = args[0], terminal{c, *yes}
		return order.Send(c.Context(), cfg, c.OutOrStdout())
	}
	return command
}

// A terminal asks the operator, unless --yes has answered. A script's input is never taken for an answer.
type terminal struct {
	command *cobra.Command
	yes     bool
}

func (t terminal) Approve(question string) bool {
	if t.yes {
		return true
	}
	input, err := os.Stdin.Stat()
	nothing, _ := os.Stat(os.DevNull)
	if err != nil || input.Mode()&os.ModeCharDevice == 0 || os.SameFile(input, nothing) {
		return false
	}
	t.command.PrintErr(question, " [y/N] ")
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(os.Stdin).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		return answer == "y" || answer == "yes"
	case <-t.command.Context().Done():
		return false
	}
}

func rebaselineCommand() *cobra.Command {
	order := &pipeline.Command{Name: "rebaseline"}
	command := processCommand(order, "Resolve a process's episodes, and restart its charts on a new baseline",
		"  processor rebaseline etch-7 --config steinwatch.yaml\n  processor rebaseline 'etch-*' --config steinwatch.yaml --mu0 2.5 --note 'new recipe'",
		func(c *cobra.Command) error {
			if c.Flags().Changed("mu0") && order.Mu0 == 0 {
				return errors.New("--mu0 must be above 0")
			}
			return nil
		})
	command.Flags().Float64Var(&order.Mu0, "mu0", 0, "the mean from now on (default the stated one, or learned afresh)")
	return command
}

func forgetCommand() *cobra.Command {
	return processCommand(&pipeline.Command{Name: "forget"}, "Resolve a process's episodes, and remove it", "  processor forget etch-7 --config steinwatch.yaml", nil)
}

func acceptCommand() *cobra.Command {
	return processCommand(&pipeline.Command{Name: "accept"}, "Take the level of an open rise or fall as the new normal",
		"  processor accept etch-7 --config steinwatch.yaml --note 'new recipe'", nil)
}

func noteCommand() *cobra.Command {
	order := &pipeline.Command{Name: "note"}
	return processCommand(order, "Record a cause with a process, and with its open episodes", "  processor note etch-7 --config steinwatch.yaml --note 'worn seal'",
		func(*cobra.Command) error {
			if strings.TrimSpace(order.Note) == "" {
				return errors.New("give the text with --note")
			}
			return nil
		})
}

func resumeCommand() *cobra.Command {
	return processCommand(&pipeline.Command{Name: "resume"}, "End a process's pause, or cancel a planned one", "  processor resume 'etch-*' --config steinwatch.yaml", nil)
}

func pauseCommand() *cobra.Command {
	order := &pipeline.Command{Name: "pause"}
	var span pauseFlags
	command := processCommand(order, "Stop charting a process, learning from it and expecting its counts, for maintenance",
		"  processor pause 'etch-*' --config steinwatch.yaml --for 4h --note 'chamber clean'\n"+
			"  processor pause etch-7 --config steinwatch.yaml --from 2027-01-09T06:00:00+01:00 --for 2d",
		func(*cobra.Command) (err error) {
			order.From, order.Until, err = span.bounds(time.Now())
			return err
		})
	command.Flags().StringVar(&span.from, "from", "", "the `time` at which it begins, in UTC unless it names a zone (default now)")
	command.Flags().StringVar(&span.until, "until", "", "the `time` at which it ends (default at a resume)")
	command.Flags().StringVar(&span.length, "for", "", "how long it lasts, as a `duration` such as 4h or 2d")
	command.MarkFlagsMutuallyExclusive("until", "for")
	return command
}

type pauseFlags struct{ from, until, length string }

func (f pauseFlags) bounds(now time.Time) (from, until time.Time, err error) {
	from, err = parseMoment("--from", f.from)
	if err != nil {
		return from, until, err
	}
	until, err = parseMoment("--until", f.until)
	if err != nil {
		return from, until, err
	}
	start := now.UTC().Truncate(time.Millisecond)
	if !from.IsZero() {
		start = from
	}
	if f.length != "" {
		var length config.Duration
		if err := length.UnmarshalText([]byte(f.length)); err != nil {
			return from, until, fmt.Errorf("--for %w", err)
		}
		until = start.Add(time.Duration(length))
	}
	if !until.IsZero() && !until.After(start) {
		return from, until, errors.New("the pause would end before it begins")
	}
	return from, until, nil
}

func parseMoment(flag, text string) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	milliseconds, _, ok := event.ParseTime([]byte(text))
	if !ok {
		return time.Time{}, fmt.Errorf("%s %q is not a time such as 2027-01-09T06:00:00+01:00", flag, text)
	}
	return time.UnixMilli(milliseconds).UTC(), nil
}

func testAlarmCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "test-alarm --config FILE",
		Short:   "Send an alarm straight to the receivers, and resolve it",
		Example: "  processor test-alarm --config steinwatch.yaml --receiver on-call --for 2m",
		Args:    cobra.NoArgs,
	}
	load := flags.ConfigFile(command)
	names := command.Flags().StringSlice("receiver", nil, "the receivers to send it to (default all)")
	while := command.Flags().Duration("for", 45*time.Second, "how long it fires; Alertmanager needs more than its group_wait")
	command.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		return pipeline.SendTestAlarm(c.Context(), cfg, *names, *while, c.OutOrStdout())
	}
	return command
}
