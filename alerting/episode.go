package alerting

// An Episode is the time between a firing alarm and its resolved one. Paging
// once per episode, not once per point outside, is what keeps the rate of pages
// at the designed ARL₀.
type Episode struct {
	ID        string
	Kind      Kind
	Direction Direction
	// N and Time, in milliseconds since 1970 or 0, say when it opened.
	N    int64
	Time int64
	// Finding is what its firing alarm said about the process.
	Finding string
	// Inside is how many points in a row have been inside the limits.
	Inside int
	// Change is the zero value in a silence.
	Change Change
}

// A Change is how bad an episode is, and since when.
type Change struct {
	Critical bool
	// N and Time, in milliseconds since 1970 or 0, are its onset.
	N, Time int64
	// Observed and Expected are the sums of the counts from there on.
	Observed, Expected float64
	// Opening is how far the counts were off when the episode opened: 1 for twice or half the expected ones.
	Opening float64
}

// Follow takes the chart's next point, given as the limit that it is beyond or
// "" when inside, and returns why the episode ends there, or "" if it goes on.
func (e *Episode) Follow(beyond Direction, resolveAfter int) Reason {
	switch beyond {
	case e.Direction:
		e.Inside = 0
	case "":
		e.Inside++
		if e.Inside >= resolveAfter {
			return BackInside
		}
	default:
		return OppositeLimit
	}
	return ""
}
