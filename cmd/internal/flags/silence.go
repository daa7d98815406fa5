package flags

// WithSilence adds --expect-every.
func (f *Monitor) WithSilence() *Monitor {
	f.duration(&f.monitor.ExpectEvery, "expect-every", "raise a silence where a process has no count for longer than this `duration`, such as 2h or 10d")
	return f
}
