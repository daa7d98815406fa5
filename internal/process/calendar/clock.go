package calendar

// A clock is how far a learner has come in time. No one event's time, however
// wrong, can move it so as to spoil what is known.
type clock struct {
	// latest is valid once started.
	latest  Hour
	started bool
	// span is the hours that the events cover, and pace the usual hours from one block to the next.
	span, pace float32
	sinceRefit float32
}

const (
	// A longer step counts as this long.
	longestStep = 31 * day
	// A time that is further than this from the latest tells nothing of a trend.
	furthest Hour = 2 * 366 * day
)

// Events come at most these many hours apart where the hour, or the weekday, is learned.
const hourlyPace, dailyPace = 20, 100

func (c *clock) isHourly() bool { return c.pace > 0 && c.pace < hourlyPace }

func (c *clock) isDaily() bool { return c.pace >= hourlyPace && c.pace <= dailyPace }

// outrunsCalendar reports whether a young process may meet a pattern faster than it can learn it. Daily
// events have shown their week in the warm-up, and their season comes slowly.
func (c *clock) outrunsCalendar() bool { return c.started && !c.isDaily() }

// advance returns the hour to learn a block at, and the hours that have passed.
func (c *clock) advance(to Hour) (at Hour, hours float64) {
	switch {
	case to == Untimed:
		return Untimed, 0
	case !c.started:
		c.latest, c.started = to, true
		return to, 0
	case c.near(to) != to:
		c.latest = to
		return Untimed, 0
	case to <= c.latest:
		return to, 0
	}
	step := float32(min(to-c.latest, longestStep))
	if c.pace == 0 {
		c.pace = step
	}
	c.pace += 0.1 * (step - c.pace)
	c.span += step
	c.sinceRefit += step
	c.latest = to
	return to, float64(step)
}

// near returns the closest hour to which a curve may be carried on.
func (c *clock) near(at Hour) Hour {
	if !c.started {
		return Untimed
	}
	if at == Untimed {
		return c.latest
	}
	return min(max(at, c.latest-furthest), c.latest+furthest)
}

// next returns about when the next block is due.
func (c *clock) next() Hour {
	if !c.started {
		return Untimed
	}
	return c.latest + Hour(c.pace)
}
