package digest

import (
	"strings"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/post"
	"github.com/steinwatch/steinwatch/internal/post/slack"
)

type forSlack struct{ *config.Slack }

// criticalNames leaves out those that the channel has been told of. A run keeps a
// message below 11,000 characters, from where Slack's users report refusals.
func (forSlack) criticalNames(members []Member) [][]string {
	names := namesOfCritical(members, func(m Member) bool { return m.New })
	return split(names, 7000, func(name string) int { return slack.Size(name + ", ") })
}

func (s forSlack) firing(_ string, m Message) (post.Request, error) {
	url, err := s.URL.Read()
	if err != nil {
		return post.Request{}, err
	}
	blocks := sections("The worst:\n", m.worst, "\n")
	blocks = append(blocks, sections("Critical: ", m.critical, ", ")...)
	if link := slack.Link(m.url, "See what is firing"); link != nil {
		blocks = append(blocks, slack.Footer(link))
	}
	return slack.Firing(url, m.summary, blocks...)
}

func (s forSlack) resolved(_ string, processes int) (post.Request, error) {
	url, err := s.URL.Read()
	if err != nil {
		return post.Request{}, err
	}
	return slack.Resolved(url, "the storm of "+plain.Count(processes, "process", "processes")+" is over.")
}

// sections lists items under a lead, in as many as it takes to cut none short.
func sections(lead string, items []string, separator string) (blocks []slack.Block) {
	size := func(item string) int { return slack.Size(item + separator) }
	for _, some := range split(items, slack.MostBytes-len(lead), size) {
		blocks = append(blocks, slack.Section(lead+strings.Join(some, separator)))
	}
	return blocks
}
