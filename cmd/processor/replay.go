package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/cmd/internal/flags"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/pipeline"
)

func replayCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "replay FILE|-",
		Short: "Chart a file of counts, as run would chart the same events",
		Example: `  processor replay injuries.csv --column count=injuries --mu0 1.48
  processor replay events.jsonl --config steinwatch.yaml --order arrival --json`,
		Args: cobra.ExactArgs(1),
	}
	set := command.Flags()
	var options pipeline.ReplayOptions
	path := set.String("config", "", "take the monitors from this `file`")
	monitor := flags.NewMonitor(set).WithBaseline().WithBuckets().WithSilence().WithTarget().WithLimits()
	baselines := set.String("baselines", "", "take each process's baseline from this `file`, which designer fit wrote")
	options.File.AddFlags(set)
	set.StringVar(&options.Report, "report", "", "write the charts as pictures to this HTML `file`")
	set.BoolVar(&options.Trace, "trace", false, "print every counted event, in place of the alarms")
	set.BoolVar(&options.JSON, "json", false, "print JSON, an object a line")

	command.RunE = func(c *cobra.Command, args []string) (err error) {
		var cfg *config.Config
		switch {
		case *path == "":
			cfg, err = monitor.Config()
		case monitor.Given() != "":
			err = fmt.Errorf("give --config or %s, not both", monitor.Given())
		default:
			cfg, err = config.Load(*path)
		}
		if err != nil {
			return usage.Error(err)
		}
		if err := flags.KeepInput(args[0], options.Report); err != nil {
			return err
		}
		cfg.Baselines = cmp.Or(*baselines, cfg.Baselines)
		options.Results, options.Notes = c.OutOrStdout(), c.ErrOrStderr()
		options.Cache = limits.UserCache()
		return pipeline.Replay(c.Context(), cfg, args[0], options)
	}
	return command
}
