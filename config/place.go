package config

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// A report collects every problem of one file.
type report struct {
	file     string
	problems []problem
}

type problem struct {
	line int
	text string
}

// A place is a key or list item of a YAML file, given or not. Checks descend
// through places so that each problem knows its line.
type place struct {
	report *report
	node   *yaml.Node // nil when the file does not give it
	line   int        // of the nearest thing that the file does give
	path   string
}

func (p place) key(name string) place {
	child := place{report: p.report, line: p.line, path: strings.TrimPrefix(p.path+"."+name, ".")}
	for key, value := range entries(p.node) {
		if key.Value == name {
			child.node, child.line = value, key.Line
			break
		}
	}
	return child
}

func (p place) item(i int) place {
	child := place{report: p.report, line: p.line, path: fmt.Sprintf("%s[%d]", p.path, i)}
	if p.node != nil && p.node.Kind == yaml.SequenceNode && i < len(p.node.Content) {
		child.node, child.line = unalias(p.node.Content[i]), p.node.Content[i].Line
	}
	return child
}

// given tells a stated zero, which is often an error, from a key left out.
func (p place) given() bool { return p.node != nil && p.node.ShortTag() != "!!null" }

// fail records a problem, unless the place already has one.
func (p place) fail(format string, args ...any) {
	name := p.path
	if p.report.file == "" { // built from flags, which have the keys' names
		name = name[strings.LastIndex(name, ".")+1:]
	}
	if name != "" {
		name += ": "
		if slices.ContainsFunc(p.report.problems, func(old problem) bool { return strings.HasPrefix(old.text, name) }) {
			return
		}
	}
	p.report.problems = append(p.report.problems, problem{p.line, name + fmt.Sprintf(format, args...)})
}

// err returns all the problems of the file, one to a line, in the file's order.
func (p place) err() error {
	slices.SortStableFunc(p.report.problems, func(a, b problem) int { return cmp.Compare(a.line, b.line) })
	var errs []error
	for _, problem := range p.report.problems {
		switch {
		case p.report.file == "":
			errs = append(errs, errors.New(problem.text))
		case problem.line == 0:
			errs = append(errs, fmt.Errorf("%s: %s", p.report.file, problem.text))
		default:
			errs = append(errs, fmt.Errorf("%s:%d: %s", p.report.file, problem.line, problem.text))
		}
	}
	if len(errs) > 1 {
		return fmt.Errorf("%d problems:\n%w", len(errs), errors.Join(errs...))
	}
	return errors.Join(errs...)
}
