package calendar

// A streak is a row of counts that were all far above, or all far below, the expected ones.
//
// A wild start can teach so wide a spread that no level opens an episode. Then none would
// ever be accepted, and the baseline would stay wrong, and blind, for years.
type streak struct {
	// events is negative for counts that are too low.
	events int8
	began  Hour
}

const longStreak = 38

func (l *Learner) noteStreak(s Sample, f *Forecast) {
	const near, far, fewest = 1.3, 1.8, 10
	expected, side := f.Rate*s.Exposure, int8(1)
	high, low := s.Count, expected
	if high < low {
		high, low, side = low, high, -1
	}
	switch {
	case high < near*low || side*l.streak.events < 0 || l.looksPlain():
		l.streak = streak{}
	case high < max(fewest, far*low): // it says nothing either way
	case l.streak.events == 0:
		l.streak = streak{side, s.At}
	case side*l.streak.events < longStreak:
		l.streak.events += side
	}
}

// IsAstray reports whether the counts have been far from the expected ones for long: a week, if they have times.
func (l *Learner) IsAstray() bool {
	s := l.streak
	if max(s.events, -s.events) < longStreak {
		return false
	}
	return s.began == Untimed || l.clock.latest-s.began >= fullWeek
}
