package baseline

// HoldsLevel reports whether a calendar has set an episode's counts aside, so that an
// operator can have it [Rule.Accept] them, whatever accept_after says.
func (r *Rule) HoldsLevel(s *State) bool {
	return s.pinned == 0 && r.mode != stated && s.calendar != nil && s.calendar.IsReady() && s.calendar.IsHolding()
}
