package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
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
  designer compare --mu0 2 --charts ewma,abc-linear --means 1,1.5,2,2.5,3 --plot
  designer compare --mu0 5 --sides equal-tails --dispersion 0.5`,
	}
	changes := changes{when: addChangeFlags(command)}
	command.Flags().Float64SliceVar(&changes.means, "means", nil, "the changed means (default mu0, and a fifth of a standard deviation either side)")
	command.Flags().Float64Var(&changes.dispersion, "dispersion", 5./3, "variance / mean of the nb and zip counts; below 1, binomial counts take their place")
	plot := command.Flags().Bool("plot", false, "also plot ARL against the mean of Poisson counts")
	ask(command, func(c *cobra.Command, m *config.Monitor, q *question) error {
		if len(changes.means) == 0 {
			shift := *digits(min(m.Mu0/2, math.Sqrt(m.Mu0)/5), 2)
			changes.means = []float64{*digits(m.Mu0-shift, 9), m.Mu0, *digits(m.Mu0+shift, 9)}
		}
		all, err := changes.compare(c, m, q.effort)
		if err != nil {
			return err
		}
		if q.json {
			return json.NewEncoder(c.OutOrStdout()).Encode(all)
		}
		if err := printComparisons(c.OutOrStdout(), all, changes.means); err != nil || !*plot {
			return err
		}
		return plotComparisons(c.OutOrStdout(), all)
	})
	return command
}

// changes are what every set of charts is tried on.
type changes struct {
	when       *change
	means      []float64
	dispersion float64
}

// truths returns each model of counts at each mean.
func (ch changes) truths() (all []chart.Model, err error) {
	for _, mean := range ch.means {
		all = append(all, chart.Model{Family: chart.Poisson, Mean: mean, Dispersion: 1})
	}
	if ch.dispersion < 1 {
		for _, mean := range ch.means {
			truth, err := underdispersed(mean, ch.dispersion)
			if err != nil {
				return nil, err
			}
			all = append(all, truth)
		}
		return all, nil
	}
	for _, family := range []chart.Family{chart.NegativeBinomial, chart.ZeroInflated} {
		for _, mean := range ch.means {
			all = append(all, chart.Model{Family: family, Mean: mean, Dispersion: ch.dispersion})
		}
	}
	return all, nil
}

func (ch changes) compare(c *cobra.Command, m *config.Monitor, effort design.Effort) (all []comparison, err error) {
	truths, err := ch.truths()
	if err != nil {
		return nil, err
	}
	for _, set := range candidates(m) {
		candidate := *m
		candidate.Charts = set
		s, err := ch.when.scenario(c, &candidate, effort.Seed)
		if err != nil {
			return nil, err
		}
		for _, s.Truth = range truths {
			delay, err := design.RunLength(c.Context(), s, effortFor(s, m.ARL0, effort))
			if err != nil {
				return nil, err
			}
			all = append(all, comparison{strings.Join(set, ","), s.Truth.Family, s.Truth.Mean, s.Truth.Dispersion, describeDelay(delay)})
		}
		if ch.dispersion < 1 && slices.Equal(s.Charts, m.Spec(m.Mu0).Charts) {
			s.Truth, _ = underdispersed(m.Mu0, ch.dispersion) // truths has checked the dispersion
			warnIfBlind(c, s, m.ARL0)
		}
	}
	return all, nil
}

// effortFor spends few runs where charts are blind, as each of those is long.
func effortFor(s design.Scenario, arl0 float64, stated design.Effort) design.Effort {
	runs := 20_000
	if s.Truth.Family == chart.Binomial && s.Truth.Mean > 0 && probeSpread(s, arl0).blind() {
		runs = 400
	}
	return design.Effort{Runs: cmp.Or(stated.Runs, runs), Seed: stated.Seed}
}

// candidates returns each chart alone and then the monitor's set; by default,
// every chart that can be tuned to an ARL0, and the default set.
func candidates(m *config.Monitor) (sets [][]string) {
	alone := m.Charts
	if len(alone) == 0 {
		alone = slices.DeleteFunc(chart.Names(), func(name string) bool {
			c, _ := chart.Parse(name) // it knows every name
			return c.Traits().Memoryless
		})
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
