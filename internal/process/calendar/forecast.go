package calendar

import "math"

// A Forecast is what a learner expects of an event.
type Forecast struct {
	// Rate is the expected count per unit of exposure, and Level the same but for the time of year and of the week.
	Rate, Level float64
	// Dispersion is that of a count of the usual size.
	Dispersion float64
	slope      slope
	// uncertainty is the variance of the rate's logarithm, over Dispersion.
	uncertainty float64
	// These are factors in Rate: for the trend and the season, the week of the year, the
	// hour of the week, and the moment within that hour, of which part had passed.
	shape, holiday, weekly, tilt, part float64
}

// DispersionAt returns variance / mean for a count, widened by what is not yet known of its mean.
func (f *Forecast) DispersionAt(expected float64) float64 {
	return f.Dispersion * f.slope.factor(expected) * f.Widening(expected)
}

// Widening returns that share alone.
func (f *Forecast) Widening(expected float64) float64 { return 1 + f.uncertainty*expected }

// telling returns the weight of an event's spread. Closed hours have none, however the open ones vary.
func (f *Forecast) telling() float64 { return min(1, 5*f.weekly) }

// Predict fills a forecast in. It is for a learner that is ready.
func (l *Learner) Predict(f *Forecast, m Moment) {
	l.predictHour(f, m.Hour)
	f.part = m.Part
	if l.week != nil && m.Hour != Untimed {
		f.tilt = l.week.tilt(m, f.weekly)
		f.Rate *= f.tilt
	}
}

// IsClosed reports whether the process has only ever reported zeros at such a time of its week.
func (l *Learner) IsClosed(at Hour) bool {
	return at != Untimed && l.hasWeekInUse() && l.week.isClosed(at)
}

// predict is for an hour as a whole. It is inlined, so the forecast stays on the stack.
func (l *Learner) predict(at Hour) *Forecast {
	f := new(Forecast)
	l.predictHour(f, at)
	return f
}

func (l *Learner) predictHour(f *Forecast, at Hour) {
	var x vector
	l.curve.valuesAt(&x, l.clock.near(at), l.curve.waves)
	trend, season := l.curve.factors(&x)
	f.Level, f.shape = l.rate*l.curve.level*trend, trend*season
	f.Dispersion, f.slope = float64(l.spread.dispersion), l.scaling.slope
	f.uncertainty = float64(l.curve.uncertainty)
	f.holiday, f.weekly, f.tilt = 1, 1, 1
	if l.week != nil && at != Untimed {
		factor, uncertainty := l.week.factor(at)
		f.weekly = factor
		f.uncertainty += fadedShare * uncertainty
	}
	if l.holidays != nil && at != Untimed {
		factor, variance := l.holidays.factor(at)
		f.holiday = factor
		f.uncertainty += variance / f.Dispersion
	}
	f.Rate = f.Level * season * f.holiday * f.weekly
}

// Caution returns what the whitened score of a count is to be divided by, given its expected one.
func (l *Learner) Caution(f *Forecast, expected float64) float64 {
	const doubt = 60.0
	const chartMemory = 10 // in events
	variance := 1.0
	// Counts that vary more than Poisson ones often have a pattern that a short history cannot show yet.
	if l.seen < grownUp && l.clock.outrunsCalendar() && !l.looksPlain() {
		variance += doubt * (1/float64(l.seen) - 1./grownUp)
	}
	// The events of an hour share its factor's error, which adds up in a chart.
	if l.week != nil && l.week.isHourly() {
		sharing := min(l.eventsPerBlock(), chartMemory) - 1
		variance += min(1, sharing*(f.uncertainty-float64(l.curve.uncertainty))*expected)
	}
	return math.Sqrt(variance)
}
