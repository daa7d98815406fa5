// Package avroevent owns finding an event's fields in Avro's binary encoding.
// A library parses the schema. The records are read here, as its own decoder
// needs either a Go type for each schema or memory for each record.
package avroevent

import (
	"fmt"
	"strings"

	"github.com/twmb/avro"

	"github.com/steinwatch/steinwatch/internal/event"
)

// A Schema is the one that some records were written with.
type Schema struct {
	root  *avro.SchemaNode
	named map[string]*avro.SchemaNode
}

// Parse reads a schema. Each of its references comes after those that it refers to.
func Parse(text string, references ...string) (*Schema, error) {
	var known avro.SchemaCache
	for _, reference := range references {
		if _, err := known.Parse(reference); err != nil {
			return nil, err
		}
	}
	parsed, err := known.Parse(text)
	if err != nil {
		return nil, err
	}
	s := &Schema{root: parsed.Root(), named: map[string]*avro.SchemaNode{}}
	s.index(s.root)
	return s, nil
}

// index notes the named types that are defined in a type.
func (s *Schema) index(t *avro.SchemaNode) {
	switch kinds[t.Type] {
	case record, enum, fixed:
		s.named[fullName(t.Namespace, t.Name)] = t
		for i := range t.Fields {
			s.index(&t.Fields[i].Type)
		}
	case array:
		s.index(t.Items)
	case dictionary:
		s.index(t.Values)
	case union:
		for i := range t.Branches {
			s.index(&t.Branches[i])
		}
	}
}

func fullName(namespace, name string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return namespace + "." + name
}

// namespaceOf returns the namespace in which a named type's fields are written.
func namespaceOf(t *avro.SchemaNode) string {
	if dot := strings.LastIndexByte(t.Name, '.'); dot >= 0 {
		return t.Name[:dot]
	}
	return t.Namespace
}

// define returns the definition of a type that may be only a name.
func (s *Schema) define(t *avro.SchemaNode, namespace string) (*avro.SchemaNode, error) {
	if kinds[t.Type] != 0 {
		return t, nil
	}
	for _, name := range []string{fullName(namespace, t.Type), t.Type} {
		if definition := s.named[name]; definition != nil {
			return definition, nil
		}
	}
	return nil, fmt.Errorf("the type %.100q is not defined", t.Type)
}

// Members returns the names of the fields, if the schema is a record or a union with one.
func (s *Schema) Members() (names []string) {
	fields := s.root.Fields
	for _, branch := range s.root.Branches {
		if len(fields) == 0 {
			fields = branch.Fields
		}
	}
	for _, field := range fields {
		names = append(names, field.Name)
	}
	return names
}

// IsText reports whether the records are written as one string is: they are one, or have just one.
func (s *Schema) IsText() bool {
	t := s.root
	if len(t.Fields) == 1 {
		t = &t.Fields[0].Type
	}
	return t.Type == "string"
}

// ShortText is a short cut for a schema that [Schema.IsText]. It reports false for a long or a damaged record.
func ShortText(record []byte) (text []byte, ok bool) {
	if len(record) == 0 || record[0] >= 0x80 || int(record[0]) != 2*(len(record)-1) {
		return nil, false
	}
	return record[1:], true
}

// Finder implements [event.Schema].
func (s *Schema) Finder(paths event.Paths) (event.Finder, error) {
	c := compiler{Schema: s, nodes: map[use]*node{}}
	root, err := c.compile(s.root, "", event.Select(paths))
	if err != nil {
		return nil, err
	}
	return &finder{root: root}, nil
}
