package jsonevent

import "github.com/steinwatch/steinwatch/internal/event"

// Schema is the [event.Schema] of all JSON, which describes itself.
type Schema struct{}

// Finder implements [event.Schema].
func (Schema) Finder(paths event.Paths) (event.Finder, error) { return NewFinder(paths), nil }

// NewFinder returns a finder that, unlike a [Decoder], asks for no field in particular.
func NewFinder(paths event.Paths) event.Finder {
	f := new(finder)
	f.decoder.follow(paths)
	f.decoder.found = &f.found
	return f
}

type finder struct {
	decoder Decoder
	found   event.Found
}

func (f *finder) Find(record []byte) (*event.Found, error) {
	f.found.Reset()
	if _, err := f.decoder.Find(record); err != nil {
		return nil, err
	}
	f.decoder.handOver()
	return &f.found, nil
}

// IsString reports whether a text that was found in a record had quotes there.
func IsString(record, text []byte) bool {
	from, ok := locate(record, text)
	return len(text) > 0 && (!ok || from > 0 && record[from-1] == '"')
}
