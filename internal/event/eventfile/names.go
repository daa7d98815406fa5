package eventfile

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// isInvisible reports whether a character takes no room, as a zero-width space,
// a soft hyphen or a mark of direction.
func isInvisible(r rune) bool {
	if r < utf8.RuneSelf {
		return unicode.IsControl(r) && !unicode.IsSpace(r)
	}
	return unicode.In(r, unicode.Cf, unicode.Variation_Selector)
}

// visible returns text as it looks: without invisible characters, and with one
// plain space between words.
func visible(text string) string {
	if !strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return text
	}
	shown := strings.Map(func(r rune) rune {
		if isInvisible(r) {
			return -1
		}
		return r
	}, text)
	return strings.Join(strings.Fields(shown), " ")
}

// mergeLookalikes gives the names that look alike one spelling: the plain one
// if the file has it, and otherwise the first. A name without a lookalike stays
// as it is, as a topic and a baselines file would have it.
func (r *reading) mergeLookalikes(names [][]byte) {
	firstOdd := map[string][]byte{}
	for i, name := range names {
		look := visible(string(name))
		if look == string(name) {
			continue
		}
		_, hasPlain := r.sorter.numbers[look]
		switch {
		case hasPlain:
			names[i] = []byte(look)
		case firstOdd[look] != nil:
			names[i] = firstOdd[look]
		default:
			firstOdd[look] = name
			continue
		}
		r.noteOncef("names that differ only by invisible characters, such as %+q and %+q, were taken for one process; on a topic they would be two", name, names[i])
	}
}

// noteInvisible serves where a lookalike may be yet to come: in arrival order, or in a later file.
func (r *reading) noteInvisible(name []byte, line int64) {
	if r.namesNoted || looksAsItIs(name) {
		return
	}
	r.namesNoted = true
	r.notef("line %d: the name %+q has invisible characters, so it is not the process %q", line, name, visible(string(name)))
}

// looksAsItIs reports whether visible would leave a name alone, without allocating.
func looksAsItIs(name []byte) bool {
	before := ' '
	for _, r := range string(name) {
		isPlain := r > ' ' && r <= '~' || r == ' ' && before != ' '
		if !isPlain && (unicode.IsSpace(r) || isInvisible(r)) {
			return false
		}
		before = r
	}
	return !bytes.HasSuffix(name, []byte(" "))
}
