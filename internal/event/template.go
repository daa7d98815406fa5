package event

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A Template names a process from a record's fields, as in {site}/{ward}.
type Template struct {
	// Paths are those between the braces.
	Paths []string
	// texts has what stands before each path, and after the last.
	texts []string
}

// ParseTemplate returns nil for no text.
func ParseTemplate(text string) (*Template, error) {
	if text == "" {
		return nil, nil
	}
	t := new(Template)
	for {
		before, rest, opens := strings.Cut(text, "{")
		path, after, closes := strings.Cut(rest, "}")
		if strings.Contains(before, "}") || opens != closes || strings.Contains(path, "{") {
			return nil, errors.New(`put each field's name in one pair of braces, as in "{site}/{ward}"`)
		}
		t.texts = append(t.texts, before)
		if !opens {
			return t, nil
		}
		if err := t.add(strings.TrimSpace(path), before); err != nil {
			return nil, err
		}
		text = after
	}
}

func (t *Template) add(path, before string) error {
	switch {
	case path == "":
		return errors.New(`name a field between the braces, as in "{ward}"`)
	case strings.HasSuffix(before, "$"):
		return fmt.Errorf("write {%.60s} without the $", path)
	case len(t.Paths) == MaxParts:
		return fmt.Errorf("a process is named from at most %d fields", MaxParts)
	}
	t.Paths = append(t.Paths, path)
	return CheckPath(path)
}

// Constant returns the name that a template without fields gives to every process, or "".
func (t *Template) Constant() string {
	if len(t.Paths) > 0 {
		return ""
	}
	return t.texts[0]
}

// Append appends the name that the values at the paths give. The error is a [*Rejection].
func (t *Template) Append(name []byte, values [][]byte) ([]byte, error) {
	for i, path := range t.Paths {
		if len(values[i]) == 0 {
			return nil, Reject(NoProcess, "there is no %s, from which events.process names the process", path)
		}
		name = append(name, t.texts[i]...)
		name = append(name, values[i]...)
	}
	return append(name, t.texts[len(t.Paths)]...), nil
}

// LastName returns what follows a path's last dot.
func LastName(path string) string { return path[strings.LastIndexByte(path, '.')+1:] }

// CheckCountName refuses the ith of several counts if its process would have no name of its own.
func CheckCountName(paths []string, i int) error {
	name := LastName(paths[i])
	if name == "" {
		return errors.New("give the name of a field")
	}
	if slices.ContainsFunc(paths[:i], func(earlier string) bool { return LastName(earlier) == name }) {
		return fmt.Errorf("another count is also called %q, so they would be one process", name)
	}
	return nil
}
