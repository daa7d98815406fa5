package alerting

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
)

type slack struct{ *config.Slack }

type slackMessage struct {
	// Text is what a notification shows.
	Text     string       `json:"text"`
	Markdown bool         `json:"mrkdwn"`
	Blocks   []slackBlock `json:"blocks"`
}

type slackBlock struct {
	Type     string      `json:"type"`
	Text     *slackText  `json:"text,omitempty"`
	Elements []slackText `json:"elements,omitempty"`
}

type slackText struct {
	Type  string `json:"type"`
	Text  string `json:"text"`
	Emoji *bool  `json:"emoji,omitempty"`
}

// slackEscape keeps a process called <!channel> from calling the channel.
var slackEscape = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

const slackTextBytes = 3000

func slackPlain(text string) slackText {
	return slackText{"plain_text", clip(slackEscape.Replace(text), slackTextBytes), new(false)}
}

func (s slack) requests(notices []Notice, _ time.Time) ([]request, error) {
	n := notices[0]
	headline, detail := slackPlain("🔴 Firing: "+n.markedSummary()), n.detail()
	if n.Status == Resolved {
		headline = slackPlain("🟢 Resolved: " + n.Summary)
	}
	for _, name := range slices.Sorted(maps.Keys(n.Labels)) {
		detail += plain.Text(" " + name + "=" + n.Labels[name])
	}
	footer := append([]slackText{slackPlain(detail)}, slackLink(n.URL, "See the charts")...)
	r, err := s.request(headline, slackBlock{Type: "context", Elements: footer})
	return []request{r}, err
}

// slackLink returns nothing for an address that is absent, or too long.
func slackLink(url, words string) []slackText {
	link := "<" + slackEscape.Replace(url) + "|" + words + ">"
	if url == "" || len(link) > slackTextBytes {
		return nil
	}
	return []slackText{{Type: "mrkdwn", Text: link}}
}

func (s slack) request(headline slackText, further ...slackBlock) (request, error) {
	url, err := s.URL.Read()
	if err != nil {
		return request{}, err
	}
	if !strings.HasPrefix(url, "https://") && !strings.HasPrefix(url, "http://") {
		return request{}, errors.New("slack.url does not hold a URL")
	}
	blocks := append([]slackBlock{{Type: "section", Text: &headline}}, further...)
	return jsonRequest(url, slackMessage{Text: headline.Text, Blocks: blocks})
}

// criticalNames leaves out those that the channel has been told of. A run keeps a
// message below 11,000 characters, from where Slack's users report refusals.
func (slack) criticalNames(members []Member) [][]string {
	names := namesOfCritical(members, func(m Member) bool { return m.New })
	return split(names, 7000, func(name string) int { return len(slackEscape.Replace(name + ", ")) })
}

func (s slack) digestRequest(g Digest, _ time.Time) (request, error) {
	if g.Status == Resolved {
		return s.request(slackPlain("🟢 Resolved: the storm of " + plain.Count(g.Processes, "process", "processes") + " is over."))
	}
	blocks := slackSections("The worst:\n", g.worst, "\n")
	blocks = append(blocks, slackSections("Critical: ", g.critical, ", ")...)
	if link := slackLink(g.url, "See what is firing"); link != nil {
		blocks = append(blocks, slackBlock{Type: "context", Elements: link})
	}
	return s.request(slackPlain("🔴 Firing: "+g.summary), blocks...)
}

// slackSections lists items under a lead, in as many sections as it takes to cut none short.
func slackSections(lead string, items []string, separator string) (blocks []slackBlock) {
	room := slackTextBytes - len(lead)
	size := func(item string) int { return len(slackEscape.Replace(item + separator)) }
	for _, some := range split(items, room, size) {
		blocks = append(blocks, slackBlock{Type: "section", Text: new(slackPlain(lead + strings.Join(some, separator)))})
	}
	return blocks
}
