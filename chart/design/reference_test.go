package design_test

import (
	"encoding/csv"
	"flag"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/chart/design"
	"github.com/steinwatch/steinwatch/chart/internal/markov"
)

var full = flag.Bool("full", false, "check every reference figure, not a quick subset")

func charts(t testing.TB, names string) (set []chart.Chart) {
	t.Helper()
	for name := range strings.SplitSeq(names, ",") {
		c, err := chart.Parse(name)
		if err != nil {
			t.Fatal(err)
		}
		set = append(set, c)
	}
	return set
}

type row []string

func (r row) number(i int) float64 {
	x, _ := strconv.ParseFloat(r[i], 64)
	return x
}

func reference(t *testing.T, name string, want int) (rows []row) {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) != want+1 {
		t.Fatalf("%d rows, error %v", len(records), err)
	}
	for _, record := range records[1:] {
		rows = append(rows, record)
	}
	return rows
}

// A gap tracks the worst relative error of a test, and logs it at the end.
type gap struct {
	t              *testing.T
	allowed, worst float64
	checked        int
}

func within(t *testing.T, allowed float64) *gap {
	g := &gap{t: t, allowed: allowed}
	t.Cleanup(func() { t.Logf("%d figures, the worst %.2f%% off", g.checked, 100*g.worst) })
	return g
}

func (g *gap) check(what []string, got, want float64) {
	g.t.Helper()
	off := math.Abs(got/want - 1)
	if g.checked, g.worst = g.checked+1, max(g.worst, off); !(off <= g.allowed) {
		g.t.Errorf("%v: got %.5g, want %.5g", what, got, want)
	}
}

func poisson(mean float64) chart.Model { return chart.Model{Family: chart.Poisson, Mean: mean} }

// Tables 1 and 2 of the paper. They rest on 10,000 runs each, hence 5%.
func TestPaperRunLengths(t *testing.T) {
	g := within(t, 0.05)
	for i, r := range reference(t, "weiss-run-lengths.csv", 252) {
		if !*full && i%11 != 0 {
			continue
		}
		set := charts(t, strings.TrimSuffix(r[0]+"-"+r[1], "-"))
		delay, err := design.RunLength(t.Context(), design.Scenario{
			Charts: set, Mu0: r.number(2), Lambda: r.number(3), Limits: []chart.Limits{set[0].Symmetric(r.number(2), r.number(4))},
			Truth: chart.Model{Family: chart.Family(r[5]), Mean: r.number(6), Dispersion: r.number(7)}, Tau: int(r.number(8)),
		}, design.Effort{Runs: map[bool]int{true: 100_000, false: 20_000}[*full]})
		if err != nil {
			t.Fatal(err)
		}
		g.check(r, delay.Mean, r.number(9))
	}
}

func TestPaperLimits(t *testing.T) {
	names := []string{"ewma", "ab-linear", "ab-root", "ab-log", "abc-linear", "abc-root", "abc-log"}
	g := within(t, 0.01)
	for mu0, halfWidths := range map[float64][]float64{
		1.48: {0.758, 1.099, 0.986, 1.017, 0.638, 0.574, 0.581},
		2:    {0.877, 1.191, 1.053, 1.089, 0.463, 0.382, 0.396},
		5:    {1.388, 1.614, 1.424, 1.465, 0.1828, 0.106, 0.118},
	} {
		for i, want := range halfWidths {
			if !*full && (mu0 != 2 || i%3 != 0) {
				continue
			}
			set := charts(t, names[i])
			result, err := design.Limits(t.Context(), design.Spec{Charts: set, Lambda: 0.1, ARL0: 370}, mu0, design.Effort{})
			if err != nil {
				t.Fatal(err)
			}
			g.check(names[i:i+1], result.Limits[0].Upper-set[0].Centre(mu0), want)
		}
	}
}

// The figures were computed with pois.ewma.arl of R's spc 0.6.7, at N = 801.
func TestPeerRunLengths(t *testing.T) {
	g := within(t, 0.01)
	for _, r := range reference(t, "spc-ewma-arl.csv", 60) {
		mu0, lambda, truth := r.number(0), r.number(1), poisson(r.number(3))
		limits := chart.EWMA().Symmetric(mu0, r.number(2))
		g.check(r, markov.ARL(mu0, lambda, limits, truth), r.number(4))
		if *full {
			delay, err := design.RunLength(t.Context(), design.Scenario{Charts: charts(t, "ewma"), Limits: []chart.Limits{limits}, Lambda: lambda, Mu0: mu0, Truth: truth}, design.Effort{})
			if err != nil {
				t.Fatal(err)
			}
			g.check(r, delay.Mean, r.number(4))
		}
	}
}
