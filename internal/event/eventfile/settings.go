package eventfile

import "strings"

// A setting is a key of a monitor, with the value that a hint proposes.
type setting struct{ key, value string }

// spell writes settings as the user can give them. Beside a config file, no command takes them as flags.
func (o *Options) spell(settings ...setting) string {
	var flags, keys []string
	for _, s := range settings {
		flags = append(flags, "--"+strings.ReplaceAll(s.key, "_", "-")+" "+s.value)
		keys = append(keys, s.key+": "+s.value)
	}
	if o.config == nil || o.config.Path == "" {
		return strings.Join(flags, " ")
	}
	return "{" + strings.Join(keys, ", ") + "} in the monitor"
}
