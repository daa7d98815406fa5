package config_test

import (
	"strings"
	"testing"
)

func TestMistakesAreNamed(t *testing.T) {
	const monitors = "monitors:\n  - match: \"*\"\n"
	for text, want := range map[string]string{
		"```yaml\n" + monitors + "```\n":                                              "line 1: the character ` starts a Markdown fence",
		"\ufeff```\r\n" + monitors:                                                    "line 1: the character `",
		monitors + "```\n":                                                            "line 3: the character `",
		"# Use this:\n\n  ```yaml\n" + monitors:                                       "line 3: the character ` starts a Markdown fence",
		monitors + "events: {fields: {time: @timestamp}}\n":                           "line 3: the character @",
		monitors + "events:\n  id_window:\u00a03\n":                                   "events: has a no-break space",
		"monitors:\n\t- match: a\n":                                                   "indent with spaces",
		monitors + "    mu0: 2\n    limits: 3\n":                                      `:4: monitors[0].limits: must be a limit for each chart, as in {ewma: 0.9`,
		monitors + "events:\n  process: {ward}\n":                                     "events.process: must be text, in quotes",
		monitors + "events: {process: '{ward'}\n":                                     "events.process: put each field's name in one pair of braces",
		monitors + "events: {each: 'm[*]'}\n":                                         "without brackets",
		monitors + "events: {counts: [a.n, b.n]}\n":                                   `events.counts[1]: another count is also called "n"`,
		monitors + "events: {counts: a, fields: {count: b}}\n":                        "not both",
		monitors + "events: {envelope: debezium, fields: {count: payload.after.n}}\n": `leave out "payload.after."`,
		monitors + "events: json\n":                                                   "the keys here are counts, each, envelope, fields, format, id_window",
		monitors + "events: {time_unit: ms}\n":                                        ":3: events.time_unit: must be one of days, seconds, milliseconds",
		monitors + "events:\n  fields:\n    count: m[*].value":                        `:5: events.fields.count: the path "m[*].value" cannot work`,
	} {
		_, err := load(t, t.TempDir(), text)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "tabs") != strings.Contains(text, "\t") {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}
