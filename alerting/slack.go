package alerting

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/post"
	"github.com/steinwatch/steinwatch/internal/post/slack"
)

type slackSender struct{ *config.Slack }

func (s slackSender) requests(notices []Notice, _ time.Time) ([]post.Request, error) {
	url, err := s.URL.Read()
	if err != nil {
		return nil, err
	}
	n := notices[0]
	details := []string{n.detail()}
	for _, name := range slices.Sorted(maps.Keys(n.Labels)) {
		details = append(details, plain.Text(name+"="+n.Labels[name]))
	}
	detail := slack.Plain(strings.Join(details, " "))
	footer := slack.Footer(append([]slack.Text{detail}, slack.Link(n.URL, "See the charts")...))
	if n.Status == Resolved {
		r, err := slack.Resolved(url, n.Summary, footer)
		return []post.Request{r}, err
	}
	summary := n.Summary
	if n.Severity == Critical {
		summary = "[critical] " + summary
	}
	r, err := slack.Firing(url, summary, footer)
	return []post.Request{r}, err
}
