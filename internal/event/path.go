package event

import (
	"fmt"
	"regexp"
	"strings"
)

// pathMistakes are the ways of other tools. Any other odd character may be
// part of a name, as in the column "Age [0-14]".
var pathMistakes = []struct {
	pattern *regexp.Regexp
	advice  string
}{
	{regexp.MustCompile(`^\$?\.|^\$\[`), "start with the first name, as in data.count"},
	{regexp.MustCompile(`^\$?\{.*\}$`), "leave out the braces"},
	{regexp.MustCompile(`\.\.`), "put one dot between names"},
	{regexp.MustCompile(`\[['"]`), "step into an object with a dot, as in data.count"},
	{regexp.MustCompile(`(^|\.)\*($|\.)`), "name one field, as there are no wildcards"},
	{regexp.MustCompile(`\[(\*?|-\d+|0\d+|\?.*|\d*:\d*)\]|\[[^\]]*=[^\]]*\]\.`), "choose one element of an array by its place from 0, as in metrics[0].value, or all with events.each"},
	{regexp.MustCompile(`\[\d+(\.\pL|$)|\[\d+\]\pL`), "write an array's element as in metrics[0].value"},
}

// CheckPath refuses a path that would find no field in a record.
func CheckPath(path string) error {
	for _, mistake := range pathMistakes {
		if mistake.pattern.MatchString(path) {
			return fmt.Errorf("the path %.60q cannot work: %s", path, mistake.advice)
		}
	}
	if strings.Count(path, ".")+strings.Count(path, "[") >= MaxNesting {
		return fmt.Errorf("the path %.60q cannot work: a record is nested at most %d deep", path, MaxNesting)
	}
	return nil
}

// WholeRecord is the path of an array that is the record itself.
const WholeRecord = "."

// CheckArrayPath is as [CheckPath] for an array whose every element is read.
func CheckArrayPath(path string) error {
	switch {
	case path == WholeRecord:
		return nil
	case strings.HasSuffix(path, EveryElement), strings.HasSuffix(path, "[]"):
		return fmt.Errorf("the path %.60q cannot work: name the array without brackets, as in metrics", path)
	}
	return CheckPath(path)
}
