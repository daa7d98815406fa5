package bucket

import "github.com/steinwatch/steinwatch/internal/event"

// WhyNotReady returns the rejection of a record that is no count by itself, for a process without buckets.
func WhyNotReady(e *event.Event, isCounter bool) error {
	const remedy = "give its monitor a bucket, and revise for how long it may change"
	switch {
	case e.Action == event.Occur:
		return event.Reject(event.BadCount, "the record has no count; if each record is itself one case, give the monitor of %q a bucket and tally: records", e.Process)
	case e.Action == event.Retract:
		return event.Reject(event.Correction, "the record retracts an event, and those of %q are final once counted: %s", e.Process, remedy)
	case e.Replaces:
		return event.Reject(event.Correction, "the record replaces an event, and those of %q are final once counted: %s", e.Process, remedy)
	case e.Action == event.Suppressed && isCounter:
		return suppressedReading(e)
	case e.Count > event.MaxCount && !isCounter:
		return tooLarge(e)
	}
	return nil
}

func suppressedReading(e *event.Event) error {
	return event.Reject(event.BadCount, "the count is only known to be %s, and tally: counter needs exact readings", e.Range)
}

// tooLarge returns the rejection of a count that only a counter's reading can be.
func tooLarge(e *event.Event) error {
	return event.Reject(event.BadCount, "the count %d is above the limit of %g", e.Count, event.MaxCount)
}

// NameTaken returns the rejection of a record for a roll-up, or of a member's for a process that is none.
func NameTaken(e *event.Event) error {
	return event.Reject(event.BadProcess, "%q is both a roll-up and a process with records of its own: give the roll-up another name", e.Process)
}

// NoBucket returns the rejection of a member's record for which [Rules.OfRollUp] has no rule.
func NoBucket(e *event.Event) error {
	return event.Reject(event.BadProcess, "the roll-up %q has no bucket for its member %q: give its entry in rollups one", e.Process, e.Member)
}
