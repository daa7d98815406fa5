package event_test

import (
	"strings"
	"testing"

	"github.com/steinwatch/steinwatch/internal/event"
)

func TestTemplatesThatCannotWork(t *testing.T) {
	for text, want := range map[string]string{
		"{site": "one pair", "site}": "one pair", "{{site}}": "one pair", "{}": "name a field", "${site}": "without the $",
		"{$.site}": "start with the first name", strings.Repeat("{a}", event.MaxParts+1): "at most 8",
	} {
		if _, err := event.ParseTemplate(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}

// With each path in braces for its value, a template gives its own text.
func FuzzTemplate(f *testing.F) {
	f.Add("{site}/ward {at.ward[0]}!")
	f.Fuzz(func(t *testing.T, text string) {
		template, err := event.ParseTemplate(text)
		if err != nil || template == nil {
			return
		}
		var values [][]byte
		for _, path := range template.Paths {
			values = append(values, []byte("{"+path+"}"))
		}
		squeeze := func(s string) string { return strings.Join(strings.Fields(s), "") }
		if got, err := template.Append(nil, values); err != nil || squeeze(string(got)) != squeeze(text) {
			t.Errorf("got %q, %v", got, err)
		}
	})
}
