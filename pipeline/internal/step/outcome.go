package step

// Outcome is what became of an event that was not rejected.
type Outcome uint8

// The outcomes. The first seven count the event.
const (
	Counted   Outcome = iota
	Late              // its time is before that of the process's previous event
	Learning          // it went to the baseline alone, as the charts have not begun
	Special           // it fell on a special day, so it was neither charted nor learned from
	Corrected         // it changed a bucket that had closed, or an earlier event
	Partial           // it was a bucket that the feed left incomplete, so it was not charted
	Paused            // it fell in a pause, so it was neither charted nor learned from
	Repeated          // its id was seen within the window
	Missing           // it has no count
	Unmatched         // no monitor matches its process
	Commanded         // it was an operator's command
	Outcomes          // how many there are
)

func (o Outcome) String() string {
	return [Outcomes]string{"counted", "late", "learning", "special", "corrected", "partial", "paused", "repeated", "missing", "unmatched", "command"}[o]
}

// Advanced reports whether the event was counted.
func (o Outcome) Advanced() bool { return o <= Paused }
