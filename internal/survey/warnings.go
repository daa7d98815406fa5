package survey

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/steinwatch/steinwatch/chart"
	"github.com/steinwatch/steinwatch/internal/baseline"
	"github.com/steinwatch/steinwatch/internal/plain"
)

// warn says why the baseline may page more, or less, than designed.
func (p *Process) warn() {
	const enough = 100
	say := func(format string, args ...any) { p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...)) }
	switch total := p.Mean * float64(p.N); {
	case total == 0:
		say("every count is zero, so mu0 rests on half a count; a learned baseline suits this process better")
	case p.N < enough || total < enough/2:
		say("the history is too short: %d counts give the mean only to ±%s%%, so expect more false alarms than designed; aim for %d counts and a total of %d, or let the processor learn",
			p.N, plain.Number(plain.Round(196*math.Sqrt(max(p.Dispersion, 1)/total), 2)), enough, enough/2)
	}
	if p.AutocorrelationP < 0.01 && p.Autocorrelation > 0 {
		say("the counts are autocorrelated (%.2f from one to the next), so expect more false alarms than designed; "+
			"if the history holds a trend or a change of level, choose a steadier --period, or else raise arl0", p.Autocorrelation)
	}
	if p.DispersionP > 0.999 && p.Mean > 0 && p.Baseline.Model != chart.Binomial {
		say("the counts vary less than Poisson counts do, which a chart of shape will report; if they are out of a known number, give --model binomial")
	}
	var places []string
	for i, s := range p.Samples {
		if len(places) < 10 && baseline.Tail(p.model(s), s.Count) < 0.025/float64(p.N) {
			places = append(places, strconv.Itoa(p.Places[i]))
		}
	}
	if len(places) > 0 {
		say("some counts do not fit the rest (n = %s); if they had a known cause, leave them out with --exclude", strings.Join(places, ", "))
	}
}
