package config

import (
	"bytes"
	"encoding"
	"errors"
	"io"
	"iter"
	"maps"
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

// decode fills target from a YAML file and returns the file's top, whose node
// is nil if the text is not YAML. It walks the tree itself because yaml.v3
// names Go types in its errors, quotes values that may be secrets, and cuts
// 2.5 to 2 for a whole number.
func decode[T any](file string, text []byte, target *T) place {
	top := place{report: &report{file: file}}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document, extra yaml.Node
	switch err := decoder.Decode(&document); {
	case errors.Is(err, io.EOF):
		top.fail("the file is empty")
		return top
	case err != nil:
		top.failSyntax(text, err)
		return top
	}
	err := decoder.Decode(&extra)
	if err == nil && extra.Content[0].ShortTag() != "!!null" {
		top.line = extra.Line
		top.fail("a second YAML document starts here; keep one")
	}
	// yaml.v3 refuses repeated keys, and aliases that loop or multiply.
	if err := document.Decode(new(any)); err != nil {
		top.failSyntax(text, err)
		return top
	}
	top.node, top.line = document.Content[0], document.Content[0].Line
	top.fill(reflect.ValueOf(target).Elem())
	return top
}

func (p place) fill(target reflect.Value) {
	if !p.given() {
		return
	}
	var err error
	switch custom := target.Addr().Interface().(type) {
	case yaml.Unmarshaler:
		err = custom.UnmarshalYAML(p.node)
	case encoding.TextUnmarshaler:
		err = custom.UnmarshalText([]byte(p.node.Value))
	default:
		p.fillByKind(target)
	}
	if err != nil {
		p.fail("%v", err)
	}
}

func (p place) fillByKind(target reflect.Value) {
	switch target.Kind() {
	case reflect.Pointer:
		target.Set(reflect.New(target.Type().Elem()))
		p.fill(target.Elem())
	case reflect.Struct, reflect.Map:
		p.fillKeys(target)
	case reflect.Slice:
		p.fillList(target)
	default:
		p.fillScalar(target)
	}
}

func (p place) fillKeys(target reflect.Value) {
	if strings.Contains(p.node.Value, ":\u00a0") { // as pasted from a web page
		p.fail("has a no-break space after a colon; type a plain space there")
		return
	}
	if p.node.Kind != yaml.MappingNode {
		p.fail("must be %s", keysForm(target))
		return
	}
	if target.Kind() == reflect.Map {
		target.Set(reflect.MakeMap(target.Type()))
		for key := range entries(p.node) {
			value := reflect.New(target.Type().Elem()).Elem()
			p.key(key.Value).fill(value)
			target.SetMapIndex(reflect.ValueOf(key.Value).Convert(target.Type().Key()), value)
		}
		return
	}
	fields := fieldsByKey(target)
	for key := range entries(p.node) {
		if field, ok := fields[key.Value]; ok {
			p.key(key.Value).fill(field)
		} else {
			p.key(key.Value).fail("unknown key; the keys here are %s", keyNames(fields))
		}
	}
}

// keysForm says how a struct or a map is written.
func keysForm(target reflect.Value) string {
	switch {
	case target.Type() == reflect.TypeFor[map[string]Limit]():
		return `a limit for each chart, as in {ewma: 0.9, c: "0:7"}: a distance from the centre, or lower:upper`
	case target.Kind() == reflect.Struct:
		return "keys with values; the keys here are " + keyNames(fieldsByKey(target))
	}
	return "keys with values"
}

func keyNames(fields map[string]reflect.Value) string {
	return strings.Join(slices.Sorted(maps.Keys(fields)), ", ")
}

// fillList takes a lone value for a list of one.
func (p place) fillList(target reflect.Value) {
	if p.node.Kind == yaml.MappingNode {
		p.fail("must be a list, each item starting with a dash")
		return
	}
	if p.node.Kind != yaml.SequenceNode {
		target.Set(reflect.MakeSlice(target.Type(), 1, 1))
		p.fill(target.Index(0))
		return
	}
	target.Set(reflect.MakeSlice(target.Type(), len(p.node.Content), len(p.node.Content)))
	for i := range p.node.Content {
		p.item(i).fill(target.Index(i))
	}
}

func (p place) fillScalar(target reflect.Value) {
	node := *p.node
	if target.Kind() != reflect.String { // a quoted number is still a number
		node.Tag, node.Style = "", 0
	}
	ok := node.Kind == yaml.ScalarNode && node.Decode(target.Addr().Interface()) == nil
	want := "text"
	switch {
	case target.Kind() == reflect.String && node.Kind == yaml.MappingNode && node.Style == yaml.FlowStyle:
		want = "text, in quotes if it starts with a brace"
	case target.CanInt(), target.CanUint():
		var number float64
		want = "a whole number"
		ok = ok && node.Decode(&number) == nil && number == float64(int64(number))
	case target.CanFloat():
		want = "a number such as 1.5"
	case target.Kind() == reflect.Bool:
		want = "true or false"
	}
	if !ok {
		p.fail("must be %s", want)
	}
}

func fieldsByKey(target reflect.Value) map[string]reflect.Value {
	fields := map[string]reflect.Value{}
	for field, value := range target.Fields() {
		switch name, option, _ := strings.Cut(field.Tag.Get("yaml"), ","); {
		case option == "inline":
			maps.Copy(fields, fieldsByKey(value))
		case name != "" && name != "-":
			fields[name] = value
		}
	}
	return fields
}

// entries yields a mapping's own keys, and then those that it merges with "<<".
func entries(mapping *yaml.Node) iter.Seq2[*yaml.Node, *yaml.Node] {
	return func(yield func(key, value *yaml.Node) bool) {
		for pending := []*yaml.Node{mapping}; len(pending) > 0 && pending[0] != nil; pending = pending[1:] {
			node := unalias(pending[0])
			for i := 0; node.Kind == yaml.MappingNode && i < len(node.Content); i += 2 {
				switch key, value := node.Content[i], unalias(node.Content[i+1]); {
				case key.Tag != "!!merge":
					if !yield(key, value) {
						return
					}
				case value.Kind == yaml.SequenceNode:
					pending = append(pending, value.Content...)
				default:
					pending = append(pending, value)
				}
			}
		}
	}
}

func unalias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
