package page

import (
	"fmt"
	"math"
	"net/url"
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/config"
)

func concern(process, site string, kind alerting.Kind, severity alerting.Severity, ratio float64) Concern {
	return Concern{Process: process, Labels: map[string]string{"site": site}, Episodes: []Episode{{Kind: kind, Severity: severity, Ratio: &ratio}}}
}

func follow(t *testing.T, ranked []Concern, link string) *Board {
	t.Helper()
	address, err := url.Parse(link)
	if err != nil {
		t.Fatal(err)
	}
	return Arrange(ranked, ParseFilter(address.Query()))
}

func lines(b *Board) string {
	var all []string
	for _, g := range b.Groups {
		if g.Title != "" {
			all = append(all, "["+g.Title+"]")
		}
		for _, c := range g.Concerns {
			all = append(all, c.Process)
		}
	}
	return strings.Join(all, " ")
}

func TestABoardIsRankedFilteredAndGrouped(t *testing.T) {
	all := []Concern{
		concern("slight", "north", alerting.Rise, alerting.Warning, 1.2),
		concern("double", "a&b=c", alerting.Rise, alerting.Warning, 2),
		concern("third", "north", alerting.Fall, alerting.Warning, 1.0/3),
		concern("grave", "a&b=c", alerting.Rise, alerting.Critical, 1.9),
	}
	Rank(all)
	for link, want := range map[string]string{
		"?":                           "grave third double slight",
		"?kind=rise":                  "grave double slight",
		"?kind=rise&severity=warning": "double slight",
		"?label.site=north":           "third slight",
		"?label.site=west":            "",
		"?group=label.site":           "[site: a&b=c] grave double [site: north] third slight",
		"?from=-4&group=x&y=z":        "grave third double slight",
	} {
		if got := lines(follow(t, all, link)); got != want {
			t.Errorf("%s gives %q, want %q", link, got, want)
		}
	}
	chosen := follow(t, all, follow(t, all, "?").Facets[2].Choices[0].Link)
	undone := follow(t, all, chosen.Facets[2].Choices[0].Link)
	if lines(chosen) != "grave double" || undone.Matching != 4 {
		t.Errorf("a site's link gives %q, and then %q", lines(chosen), lines(undone))
	}
}

func TestASilenceRanksWithTwiceTheExpectedCounts(t *testing.T) {
	all := []Concern{
		concern("slight", "", alerting.Rise, alerting.Warning, 1.9),
		{Process: "silent", Episodes: []Episode{{Kind: alerting.Silence, Severity: alerting.Warning}}},
		concern("over-double", "", alerting.Rise, alerting.Warning, 2.1),
	}
	Rank(all)
	if got := lines(follow(t, all, "?")); got != "over-double silent slight" {
		t.Errorf("got %q", got)
	}
}

func TestEveryConcernIsOnOnePage(t *testing.T) {
	var all []Concern
	for i := range 120 {
		all = append(all, concern(fmt.Sprint(i), "north", alerting.Rise, alerting.Warning, 2))
	}
	var shown []string
	for link := "?"; link != ""; {
		b := follow(t, all, link)
		shown, link = append(shown, lines(b)), b.Next
	}
	got := strings.Fields(strings.Join(shown, " "))
	if len(shown) != 3 || len(got) != 120 || got[50] != "50" || got[119] != "119" {
		t.Errorf("got %q", shown)
	}
	if beyond := follow(t, all, "?from=5000"); beyond.First != 101 || beyond.Last != 120 {
		t.Errorf("after a storm has passed, its last page shows %d to %d", beyond.First, beyond.Last)
	}
}

func TestUnits(t *testing.T) {
	exposed := []Point{{N: 1, Count: 1, Expected: 1, Exposure: 1500}, {N: 2, Count: 21, Expected: 10, Exposure: 5000}}
	bare := []Point{{N: 2, Count: 21, Expected: 10}}
	for _, c := range []struct {
		unit   config.Unit
		points []Point
		want   string
	}{
		{"infections per 1,000 patient days", exposed, "4.2 infections per 1,000 patient days"},
		{"infections per 1,000 patient days", bare, "21"}, // a rate would be made up
		{"particles per wafer", bare, "21 particles per wafer"},
		{"defects", exposed, "21 defects"},
	} {
		p := Process{Row: Row{N: 2}, Points: c.points, Unit: UnitOf(c.unit, c.points)}
		if got := amountWords(p.Latest()); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
	p := Process{Row: Row{N: 2}, Points: exposed, Unit: Unit{Per: 1000}}
	if got := p.SinceOnset(Episode{Onset: alerting.Onset{N: 1}}); math.Abs(got.Observed-22/6.5) > 1e-9 {
		t.Errorf("22 in 6,500 are %v per 1,000", got.Observed)
	}
}
