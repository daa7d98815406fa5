package pipeline_test

import (
	"context"
	"log"
	"os"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/pipeline"
)

// The file has the columns Month, Ward and Injuries, and a dash for none.
func ExampleReplay() {
	cfg, err := config.New(config.Monitor{Match: "*", Baseline: config.Baseline{Mu0: 2}})
	if err != nil {
		log.Fatal(err)
	}
	options := pipeline.ReplayOptions{Results: os.Stdout, Notes: os.Stderr}
	options.File.Columns.Count = "Injuries"
	options.File.Columns.Process = "Ward"
	options.File.Columns.Time = "Month"
	options.File.Zero = []string{"-"}
	if err := pipeline.Replay(context.Background(), cfg, "testdata/injuries.csv", options); err != nil {
		log.Fatal(err)
	}
	// Output:
	// 2026-06-01  n=6     FIRING    ewma        north: a rise (a mean of 10 over the last 2 counts, 2 expected)  [critical]
}
