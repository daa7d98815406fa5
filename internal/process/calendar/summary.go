package calendar

import (
	"math"
	"time"
)

// A Summary is the model that a learner has in use. What it has not found is empty.
type Summary struct {
	// Level is the rate now, but for the factors below.
	Level float64
	// Trend is the change in a year, as a share.
	Trend float64
	// TrendIsSure is false for one that is followed only as a precaution.
	TrendIsSure bool
	// Hours has 24 factors, Weekdays 7 from Monday, and Months 12.
	Hours, Weekdays, Months []float64
	// Holidays has a factor for each of 52 equal parts of the year, if some weeks stand out.
	Holidays []float64
	// Combined says that the hours differ from one weekday to another.
	Combined bool
	// Dispersion is variance / mean, which may be below 1.
	Dispersion float64
	// Scales says that larger counts have a larger dispersion.
	Scales bool
	// Autocorrelation is that of one count with the next.
	Autocorrelation float64
	// Wanders says that earlier counts than the last foretell the next.
	Wanders bool
	// Span is the time that the events cover.
	Span time.Duration
	// IsHourly says that there are several events a day.
	IsHourly bool
}

// Summary is for a learner that is ready.
func (l *Learner) Summary() Summary {
	s := Summary{
		Level: l.predict(Untimed).Level, Trend: math.Expm1(float64(l.curve.coefficients[trendTerm])), Dispersion: float64(l.spread.dispersion),
		Span: time.Duration(min(float64(l.clock.span), 200*year)) * time.Hour, IsHourly: l.clock.isHourly(),
	}
	s.TrendIsSure = l.curve.trendScore()/math.Sqrt(max(1, s.Dispersion)*l.serial.redundancy(&l.Filter)) > 3
	if f := &l.Filter; f.persistence() != 0 {
		s.Autocorrelation = float64(l.serial.products[0] / l.serial.squares)
		s.Wanders = f.coefficients[1]+f.coefficients[2] > 0
	}
	s.Scales = l.scaling.share > 0
	if s.Dispersion < 1 {
		s.Dispersion = l.spread.index()
	}
	for month := 0; l.curve.waves > 0 && month < 12; month++ {
		var x vector
		l.curve.valuesAt(&x, Hour((float64(month)+0.5)/12*year), l.curve.waves)
		s.Months = append(s.Months, math.Exp(l.curve.season(&x)))
	}
	if l.holidays != nil {
		s.Holidays = l.holidays.factors()
	}
	if w := l.week; w != nil {
		s.Hours, s.Weekdays, s.Combined = w.byHour.factors(w.hours[:]), w.byDay.factors(w.days[:]), w.byCell > 0
	}
	return s
}
