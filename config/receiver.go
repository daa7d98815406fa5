package config

// A Receiver is somewhere that alarms are delivered.
type Receiver struct {
	Name string `yaml:"name"`
}

func checkReceivers([]Receiver, place) {}
