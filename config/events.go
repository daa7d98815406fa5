package config

// Events says how to read a record's value.
type Events struct {
	// IDWindow is how many of a process's latest ids are checked for a repeat.
	IDWindow int    `yaml:"id_window"`
	Fields   Fields `yaml:"fields"`
}

// Fields say what producers call an event's fields. A dot steps into an object,
// and an empty name is the field's own.
type Fields struct {
	Process  string `yaml:"process"`
	Count    string `yaml:"count"`
	Time     string `yaml:"time"`
	Exposure string `yaml:"exposure"`
	Expected string `yaml:"expected"`
	ID       string `yaml:"id"`
}

const maxIDWindow = 1000

func defaultEvents() Events { return Events{IDWindow: 32} }

func (e *Events) check(p place) {
	if e.IDWindow < 0 || e.IDWindow > maxIDWindow {
		p.key("id_window").fail("must be from 0 to %d ids, not %d", maxIDWindow, e.IDWindow)
	}
}
