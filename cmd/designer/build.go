package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/cmd/internal/flags"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/process/limits"
	"github.com/steinwatch/steinwatch/internal/store"
)

func buildCommand() *cobra.Command {
	command := &cobra.Command{
		Use:     "build --config FILE",
		Short:   "Write the limits table where the config says: a file, or Redis",
		Example: "  designer build --config steinwatch.yaml",
		Args:    cobra.NoArgs,
	}
	load := flags.ConfigFile(command)
	seed := command.Flags().Uint64("seed", 0, "the seed of the simulations")
	prune := command.Flags().Bool("prune", false, "drop from a table in Redis the entries that only earlier configs need")
	command.RunE = func(c *cobra.Command, _ []string) error {
		cfg, err := load()
		if err != nil {
			return err
		}
		var redis *store.Client
		if cfg.LimitsTable == "" {
			redis, err = store.Open(c.Context(), cfg.Redis)
			if err != nil {
				return err
			}
			defer redis.Close()
		}
		tables := store.NewTable(cfg, redis)
		old, err := tables.Load(c.Context())
		if err != nil {
			return fmt.Errorf("%w\nnothing was overwritten; remove %s to build afresh", err, tables)
		}
		var done limits.Progress
		table, err := limits.Build(c.Context(), cfg, old, *seed, func(p limits.Progress) {
			if p.Designed > done.Designed {
				c.PrintErrf("designed entry %d of %d, for a mean of %g\n", p.Designed+p.Reused, p.Total, p.Mu0)
			}
			done = p
		})
		if err != nil {
			return fmt.Errorf("%s is unchanged: %w", tables, err)
		}
		if cfg.LimitsTable == "" && !*prune {
			table = limits.Keep(cfg, table, old)
		}
		if err := tables.Write(c.Context(), table); err != nil {
			return err
		}
		_, err = fmt.Fprintf(c.OutOrStdout(), "Wrote %s: %s designed, %d reused.\n", tables, plain.Count(done.Designed, "entry", "entries"), done.Reused)
		return err
	}
	return command
}
