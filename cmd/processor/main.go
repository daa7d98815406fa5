// Processor advances control charts over streams and files of counts, and
// raises alarms.
package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/cmd/internal/cli"
)

func main() {
	root := &cobra.Command{
		Use:     "processor",
		Short:   "Watch counts with control charts, and raise an alarm when a process changes",
		Example: "  processor demo\n  processor replay counts.csv",
	}
	root.AddCommand(
		demoCommand(), runCommand(), checkCommand(), replayCommand(), sendCommand(), rebaselineCommand(), forgetCommand(), testAlarmCommand(),
		pauseCommand(), resumeCommand(), acceptCommand(), noteCommand(),
	)
	os.Exit(cli.Execute(root))
}
