package main

import (
	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/cmd/internal/flags"
	"github.com/steinwatch/steinwatch/pipeline"
)

func sendCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "send FILE|- --config FILE",
		Short: "Put a file of counts on the service's topic; rows that are sent again count once",
		Example: `  processor send five-years.csv --config steinwatch.yaml --history
  processor send last-30-days.xlsx --config steinwatch.yaml --column count=cases`,
		Args: cobra.ExactArgs(1),
	}
	load := flags.ConfigFile(command)
	set := command.Flags()
	var options pipeline.SendOptions
	set.StringVar(&options.Topic, "topic", "", "the `topic` to send to, if the config has several or a pattern")
	set.BoolVar(&options.History, "history", false, "chart the rows, but page only for what is still firing at their end")
	options.File.AddFlags(set)
	set.Lookup("order").Hidden = true

	command.RunE = func(c *cobra.Command, args []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		options.Results, options.Notes = c.OutOrStdout(), c.ErrOrStderr()
		return pipeline.Send(c.Context(), cfg, args[0], options)
	}
	return command
}
