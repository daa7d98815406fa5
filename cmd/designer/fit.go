package main

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/cmd/designer/internal/fitting"
	"github.com/steinwatch/steinwatch/cmd/internal/flags"
	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/atomicfile"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/process/baseline"
)

func fitCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "fit FILE|-",
		Short: "Fit a baseline to each process's history",
		Example: `  designer fit injuries.csv --column count=injuries --period 1..56
  designer fit wards.xlsx --wide --exclude 2025-11-03..2025-12@Surgery --exclude @Total --out baselines.jsonl`,
		Args: cobra.ExactArgs(1),
	}
	set := command.Flags()
	var options fitting.Options
	addFitFlags(set, &options)
	var buckets config.Buckets
	bucketFlags := flags.AddBuckets(set, &buckets)
	path := set.String("config", "", "take the field names, id window, buckets, roll-ups, time zones, special days and max_trend from this `file`")
	out := set.String("out", "", "write the baselines to this `file`, for the config's baselines key or replay --baselines")
	report := set.String("report", "", "write the fits as pictures to this HTML `file`")
	details := set.Bool("details", false, "print each fit in full, in place of a table of the processes")
	asJSON := set.Bool("json", false, "print JSON, a process a line")

	command.RunE = func(c *cobra.Command, args []string) error {
		if err := flags.KeepInput(args[0], *out, *report); err != nil {
			return err
		}
		if given := slices.IndexFunc(bucketFlags, set.Changed); given >= 0 && *path != "" {
			return usage.Error(fmt.Errorf("give --config or --%s, not both", bucketFlags[given]))
		}
		cfg, err := fitConfig(*path, buckets, options.Zone)
		if err != nil {
			return usage.Error(err)
		}
		options.Config, options.Notes = cfg, c.ErrOrStderr()
		found, err := fitting.Run(c.Context(), args[0], options)
		if err != nil {
			return err
		}
		if *out != "" {
			if err := writeBaselines(*out, found.Baselines()); err != nil {
				return fmt.Errorf("write the baselines to %s: %w", *out, err)
			}
			defer sayHowToUse(c, *out, len(found.Baselines()))
		}
		if *report != "" {
			if err := found.Report().Write(*report); err != nil {
				return err
			}
		}
		show := found.PrintTable
		switch {
		case *asJSON:
			show = found.PrintJSON
		case *details || len(found.Processes) == 1:
			show = found.PrintDetails
		}
		if err := show(c.OutOrStdout()); err != nil {
			return err
		}
		if found.Rejected > 0 {
			return fmt.Errorf("%s rejected", plain.Count(found.Rejected, "row was", "rows were"))
		}
		return nil
	}
	return command
}

func addFitFlags(set *pflag.FlagSet, options *fitting.Options) {
	options.File.AddFlags(set)
	spans := func(list *[]fitting.Span, name, usage string) {
		set.Func(name, usage, func(text string) error {
			span, err := fitting.ParseSpan(text)
			*list = append(*list, span)
			return err
		})
	}
	spans(&options.Periods, "period", "fit only this `span`: places in each process, as in 1..24, or times, as in 2024-01..2025-06-30; SPAN@ID is for one process")
	spans(&options.Exclusions, "exclude", "leave out this `span`, such as a known outbreak; SPAN@ID is for one process, and @ID is all of it; may be repeated")
	set.Func("model", "take this `model`, whatever is recommended: poisson, nb, zip or binomial", func(text string) (err error) {
		options.Model, err = chart.ParseFamily(text)
		return err
	})
	set.Func("time-zone", "the `zone` that seasons follow, such as Europe/Berlin (default the config's, or UTC)", func(text string) (err error) {
		if text == "Local" {
			return errors.New("name the zone, as replicas elsewhere must agree on it")
		}
		options.Zone, err = time.LoadLocation(text)
		return err
	})
	set.Func("max-trend", "the fastest growth in a year that is followed, as a `share`; 0 follows none (default the config's, or 0.3)", func(text string) error {
		share, err := strconv.ParseFloat(text, 64)
		if err != nil || !(share >= 0 && share <= 10) {
			return errors.New("must be from 0 to 10, where 0.3 is 30% a year")
		}
		options.MaxTrend = &share
		return nil
	})
	set.BoolVar(&options.NoSeason, "no-season", false, "fit no seasonal factors")
	set.BoolVar(&options.NoAutocorrelation, "no-autocorrelation", false, "state no autocorrelation in the baselines")
}

func fitConfig(path string, buckets config.Buckets, zone *time.Location) (*config.Config, error) {
	if path != "" {
		return config.Load(path)
	}
	m := config.Monitor{Match: "*", Buckets: buckets}
	if zone != nil {
		m.TimeZone = zone.String()
	}
	return config.New(m)
}

func writeBaselines(path string, entries []baseline.Entry) error {
	file, err := baseline.Marshal(entries)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, file)
}

func sayHowToUse(c *cobra.Command, path string, baselines int) {
	c.PrintErrf("Wrote %s to %s.\n", plain.Count(baselines, "baseline", "baselines"), path)
	c.PrintErrln("Name that file under `baselines` in the config, or in `processor replay --baselines`.")
	c.PrintErrln("A baseline stays as fitted, unless its monitor has `learn: auto` (in replay, --learn auto): then it goes on learning from there.")
}
