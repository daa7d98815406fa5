package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/config"
)

// A comparison is one set's run length in one scenario.
type comparison struct {
	Charts     string       `json:"charts"`
	True       chart.Family `json:"true"`
	Mean       float64      `json:"mean"`
	Dispersion float64      `json:"dispersion"`
	runLength
}

func compareCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "compare --mu0 M",
		Short: "Tabulate how soon each chart, and the set of them, finds each kind of change",
		Example: `  designer compare --mu0 2
  designer compare --mu0 2 --charts ewma,abc-linear --means 1,1.5,2,2.5,3 --plot`,
	}
	when := addChangeFlags(command)
	means := command.Flags().Float64Slice("means", nil, "the changed means (default mu0, and a fifth of a standard deviation either side)")
	dispersion := command.Flags().Float64("dispersion", 5./3, "variance / mean of the nb and zip counts")
	plot := command.Flags().Bool("plot", false, "also plot ARL against the mean of Poisson counts")
	ask(command, func(c *cobra.Command, m *config.Monitor, q *question) error {
		if len(*means) == 0 {
			shift := *digits(min(m.Mu0/2, math.Sqrt(m.Mu0)/5), 2)
			*means = []float64{*digits(m.Mu0-shift, 9), m.Mu0, *digits(m.Mu0+shift, 9)}
		}
		q.effort.Runs = cmp.Or(q.effort.Runs, 20_000)
		var all []comparison
		for _, set := range candidates(m) {
			candidate := *m
			candidate.Charts = set
			s, err := when.scenario(c, &candidate, q.effort.Seed)
			if err != nil {
				return err
			}
			for _, family := range []chart.Family{chart.Poisson, chart.NegativeBinomial, chart.ZeroInflated} {
				for _, mean := range *means {
					if s.Truth = (chart.Model{Family: family, Mean: mean, Dispersion: *dispersion}); family == chart.Poisson {
						s.Truth.Dispersion = 1
					}
					delay, err := design.RunLength(c.Context(), s, q.effort)
					if err != nil {
						return err
					}
					all = append(all, comparison{strings.Join(set, ","), family, mean, s.Truth.Dispersion, describeDelay(delay)})
				}
			}
		}
		if q.json {
			return json.NewEncoder(c.OutOrStdout()).Encode(all)
		}
		if err := printComparisons(c.OutOrStdout(), all, *means); err != nil || !*plot {
			return err
		}
		return plotComparisons(c.OutOrStdout(), all)
	})
	return command
}

// candidates returns each chart alone and then the monitor's set; by default,
// the paper's seven charts and the default set.
func candidates(m *config.Monitor) (sets [][]string) {
	alone := m.Charts
	if len(alone) == 0 {
		alone = []string{"ewma", "ab-linear", "ab-root", "ab-log", "abc-linear", "abc-root", "abc-log"}
	}
	for _, name := range alone {
		sets = append(sets, []string{name})
	}
	var together []string
	for _, c := range m.Spec(m.Mu0).Charts {
		together = append(together, c.String())
	}
	if len(together) > 1 {
		sets = append(sets, together)
	}
	return sets
}

func (r runLength) String() string {
	if r.ARL == nil {
		return fmt.Sprintf("at least %.0f", r.AtLeast)
	}
	return fmt.Sprintf("%.1f", *r.ARL)
}

func printComparisons(out io.Writer, all []comparison, means []float64) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprint(table, "charts\tcounts\t")
	for _, mean := range means {
		fmt.Fprintf(table, "mean %g\t", mean)
	}
	for i, c := range all {
		if i%len(means) == 0 {
			fmt.Fprintf(table, "\n%s\t%s\t", c.Charts, c.True)
		}
		fmt.Fprintf(table, "%s\t", c.runLength)
	}
	fmt.Fprintln(table)
	return table.Flush()
}

// plotComparisons draws a bar for each mean, ten columns to a factor of ten.
func plotComparisons(out io.Writer, all []comparison) error {
	var plot bytes.Buffer
	for i, c := range all {
		if i == 0 || c.Charts != all[i-1].Charts {
			fmt.Fprintf(&plot, "\n%s: ARL against the mean of Poisson counts, on a log scale\n", c.Charts)
		}
		if c.True == chart.Poisson {
			length := *cmp.Or(c.ARL, &c.AtLeast)
			fmt.Fprintf(&plot, "%10g │%s %s\n", c.Mean, strings.Repeat("█", int(math.Round(10*math.Log10(length)))), c.runLength)
		}
	}
	_, err := plot.WriteTo(out)
	return err
}
