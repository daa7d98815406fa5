// Package cli owns what the two commands share: signals, exit statuses and the
// version.
package cli

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	_ "time/tzdata" // Windows and minimal images have no zone files.

	"github.com/spf13/cobra"
)

const (
	exitFailed = 1
	exitUsage  = 2
)

// version is set by the linker in release builds.
var version string

// Version returns the release that is running.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && version == "" {
		return info.Main.Version
	}
	return version
}

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Usage marks err as wrong usage or config, which exits with status 2.
func Usage(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// Execute runs root and returns the exit status. The command's context ends
// at the first SIGINT or SIGTERM; a second one ends the program.
func Execute(root *cobra.Command) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	root.Version = Version()
	root.SilenceErrors, root.SilenceUsage = true, true
	started := false
	for _, command := range root.Commands() {
		if run := command.RunE; run != nil {
			command.RunE = func(c *cobra.Command, args []string) error {
				started = true
				return run(c, args)
			}
		}
	}

	command, err := root.ExecuteContextC(ctx)
	switch {
	case err == nil:
		return 0
	case !started:
		root.PrintErrf("%s: %v (see %s --help)\n", root.Name(), err, command.CommandPath())
		return exitUsage
	}
	root.PrintErrf("%s: %v\n", root.Name(), err)
	if errors.As(err, new(usageError)) {
		return exitUsage
	}
	return exitFailed
}
