package config

// Events says how to read a record's value.
type Events struct {
	// IDWindow is how many of a process's latest ids are checked for a repeat.
	IDWindow int `yaml:"id_window"`
}

const maxIDWindow = 1000

func defaultEvents() Events { return Events{IDWindow: 32} }

func (e *Events) check(p place) {
	if e.IDWindow < 0 || e.IDWindow > maxIDWindow {
		p.key("id_window").fail("must be from 0 to %d ids, not %d", maxIDWindow, e.IDWindow)
	}
}
