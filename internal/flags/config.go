package flags

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/cli"
)

// ConfigFile adds a required --config, and returns the function that loads it.
func ConfigFile(command *cobra.Command) func() (*config.Config, error) {
	path := command.Flags().String("config", "", "the YAML config `file`")
	return func() (*config.Config, error) {
		if *path == "" {
			return nil, cli.Usage(errors.New("give --config FILE"))
		}
		cfg, err := config.Load(*path)
		return cfg, cli.Usage(err)
	}
}
