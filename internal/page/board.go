package page

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/steinwatch/steinwatch/alerting"
	"github.com/steinwatch/steinwatch/internal/process/evidence"
)

// A Concern is a process with open episodes, as one line of the first page.
type Concern struct {
	Process, Topic string
	Labels         map[string]string
	// Episodes are the open ones, worst first.
	Episodes []Episode
	// Note is the latest that is about any of them.
	Note string
	// Latest is its latest count, and Points a few before. Only a concern that is shown has them.
	Latest Point
	Points []Point
	Unit   Unit
}

// Worst returns the episode that the concern is ranked by.
func (c Concern) Worst() Episode { return c.Episodes[0] }

// Rank puts the worst first: the critical, and then those furthest from their expected counts.
func Rank(concerns []Concern) {
	for i := range concerns {
		slices.SortFunc(concerns[i].Episodes, func(a, b Episode) int { return compareEpisodes(&a, &b) })
	}
	slices.SortFunc(concerns, func(a, b Concern) int {
		if order := compareEpisodes(&a.Episodes[0], &b.Episodes[0]); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(a.Process, b.Process), cmp.Compare(a.Topic, b.Topic))
	})
}

func (e *Episode) standing() evidence.Standing {
	return evidence.Standing{Severity: e.Severity, Ratio: e.Ratio}
}

func compareEpisodes(a, b *Episode) int { return evidence.WorseFirst(a.standing(), b.standing()) }

// A Filter is which concerns the first page shows, and how.
type Filter struct {
	// Terms must all hold.
	Terms []Term
	// Group is the facet to group by, or "".
	Group string
	// From is how many to leave out, of those that are not grouped.
	From int
}

// A Term says that a facet has a value. A facet is severity, kind, or "label." and a label's name.
type Term struct{ Facet, Value string }

const labelPrefix = "label."

func isFacet(name string) bool {
	return name == "severity" || name == "kind" || strings.HasPrefix(name, labelPrefix)
}

// ParseFilter reads the first page's query, and passes over what it does not know.
func ParseFilter(query url.Values) (f Filter) {
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if isFacet(name) {
			f.Terms = append(f.Terms, Term{name, query.Get(name)})
		}
	}
	if group := query.Get("group"); isFacet(group) {
		f.Group = group
	}
	from, _ := strconv.Atoi(query.Get("from"))
	f.From = max(0, from)
	return f
}

func (f Filter) link() string {
	query := url.Values{}
	for _, t := range f.Terms {
		query.Set(t.Facet, t.Value)
	}
	if f.Group != "" {
		query.Set("group", f.Group)
	}
	if f.From > 0 {
		query.Set("from", strconv.Itoa(f.From))
	}
	return "./?" + query.Encode()
}

// toggled adds a term, or takes it away if the filter has it.
func (f Filter) toggled(t Term) Filter {
	terms := slices.DeleteFunc(slices.Clone(f.Terms), func(old Term) bool { return old.Facet == t.Facet })
	if !slices.Contains(f.Terms, t) {
		terms = append(terms, t)
	}
	return Filter{Terms: terms, Group: f.Group}
}

// value returns a concern's in a facet. Its kind and severity are those of its worst episode.
func (c *Concern) value(facet string) string {
	switch facet {
	case "severity":
		return string(c.Episodes[0].Severity)
	case "kind":
		return string(c.Episodes[0].Kind)
	}
	return c.Labels[strings.TrimPrefix(facet, labelPrefix)]
}

func (f Filter) admits(c *Concern) bool {
	return !slices.ContainsFunc(f.Terms, func(t Term) bool {
		if t.Facet == "kind" { // any of its episodes will do
			return !slices.ContainsFunc(c.Episodes, func(e Episode) bool { return string(e.Kind) == t.Value })
		}
		return c.value(t.Facet) != t.Value
	})
}

// A Board is what is firing, arranged by a filter.
type Board struct {
	// Of the Total processes, some are Critical, and some are Matching the filter.
	Total, Critical, Matching int
	// Unread is how many episodes were left out, as there were too many.
	Unread int64
	Facets []Facet
	Groups []Group
	// HiddenGroups is how many more there are.
	HiddenGroups int
	// First and Last number the concerns of an ungrouped board. The links are "" at its ends.
	First, Last    int
	Previous, Next string
}

// A Facet is one way to tell the concerns apart.
type Facet struct {
	Name    string
	Choices []Choice
	// Grouping is the choice to group by it.
	Grouping Choice
}

// A Choice is a link that turns a part of the filter on or off.
type Choice struct {
	Text, Link string
	Count      int
	Chosen     bool
}

// A Group is the worst of the concerns that share a value. Its Link shows them all.
type Group struct {
	Title, Link string
	Total       int
	Concerns    []Concern
}

const (
	boardLines  = 50
	groupLines  = 5
	mostGroups  = 20
	mostChoices = 8
)

// Arrange makes a board of ranked concerns. It copies those that it shows.
func Arrange(ranked []Concern, f Filter) *Board {
	b := &Board{Total: len(ranked)}
	var matching []*Concern
	for i := range ranked {
		if ranked[i].Episodes[0].Severity == alerting.Critical {
			b.Critical++
		}
		if f.admits(&ranked[i]) {
			matching = append(matching, &ranked[i])
		}
	}
	b.Matching, b.Facets = len(matching), facets(matching, f)
	switch {
	case len(matching) == 0:
	case f.Group != "":
		b.group(matching, f)
	default:
		b.list(matching, f)
	}
	return b
}

func (b *Board) list(matching []*Concern, f Filter) {
	from := min(f.From, (len(matching)-1)/boardLines*boardLines)
	to := min(from+boardLines, len(matching))
	b.First, b.Last, b.Groups = from+1, to, []Group{{Total: len(matching)}}
	for _, c := range matching[from:to] {
		b.Groups[0].Concerns = append(b.Groups[0].Concerns, *c)
	}
	if from > 0 {
		b.Previous = Filter{Terms: f.Terms, From: from - boardLines}.link()
	}
	if to < len(matching) {
		b.Next = Filter{Terms: f.Terms, From: to}.link()
	}
}

// group orders the groups by their worst concerns.
func (b *Board) group(matching []*Concern, f Filter) {
	places := map[string]int{}
	for _, c := range matching {
		value := c.value(f.Group)
		if _, known := places[value]; !known {
			places[value] = len(b.Groups)
			others := slices.DeleteFunc(slices.Clone(f.Terms), func(t Term) bool { return t.Facet == f.Group })
			link := Filter{Terms: append(others, Term{f.Group, value})}.link()
			b.Groups = append(b.Groups, Group{Title: facetName(f.Group) + ": " + valueWords(f.Group, value), Link: link})
		}
		g := &b.Groups[places[value]]
		g.Total++
		if len(g.Concerns) < groupLines {
			g.Concerns = append(g.Concerns, *c)
		}
	}
	b.HiddenGroups = max(0, len(b.Groups)-mostGroups)
	b.Groups = b.Groups[:len(b.Groups)-b.HiddenGroups]
}

func facetName(facet string) string { return strings.TrimPrefix(facet, labelPrefix) }

func valueWords(facet, value string) string {
	if facet == "kind" {
		return kindWords(alerting.Kind(value))
	}
	return cmp.Or(value, "none")
}

// facets counts the values that the matching concerns have. What is chosen is always offered, so that it can be undone.
func facets(matching []*Concern, f Filter) (all []Facet) {
	counts := map[string]map[string]int{}
	add := func(facet, value string, n int) {
		if counts[facet] == nil {
			counts[facet] = map[string]int{}
		}
		counts[facet][value] += n
	}
	for _, t := range f.Terms {
		add(t.Facet, t.Value, 0)
	}
	for _, c := range matching {
		add("severity", c.value("severity"), 1)
		for _, kind := range c.Kinds() {
			add("kind", string(kind), 1)
		}
		for name, value := range c.Labels {
			add(labelPrefix+name, value, 1)
		}
	}
	labels := slices.DeleteFunc(slices.Sorted(maps.Keys(counts)), func(name string) bool { return !strings.HasPrefix(name, labelPrefix) })
	for _, name := range append([]string{"severity", "kind"}, labels...) {
		if len(counts[name]) > 0 {
			all = append(all, facetOf(name, counts[name], f))
		}
	}
	return all
}

func facetOf(name string, counts map[string]int, f Filter) Facet {
	regrouped := Filter{Terms: f.Terms, Group: name}
	if f.Group == name {
		regrouped.Group = ""
	}
	facet := Facet{Name: facetName(name), Grouping: Choice{Link: regrouped.link(), Chosen: f.Group == name}}
	values := slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b)) })
	for i, value := range values {
		term := Term{name, value}
		if chosen := slices.Contains(f.Terms, term); chosen || i < mostChoices {
			facet.Choices = append(facet.Choices, Choice{valueWords(name, value), f.toggled(term).link(), counts[value], chosen})
		}
	}
	return facet
}

// Kinds returns those of a concern's episodes, each once.
func (c Concern) Kinds() (kinds []alerting.Kind) {
	for i := range c.Episodes {
		if kind := c.Episodes[i].Kind; !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	return kinds
}

// ShadedFrom returns the event at which its worst change began, or 0 for a silence.
func (c Concern) ShadedFrom() int64 {
	if c.Worst().Kind == alerting.Silence {
		return 0
	}
	return c.Worst().Onset.N
}
