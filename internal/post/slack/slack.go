// Package slack owns the messages of Slack's incoming webhooks, and their limits.
package slack

import (
	"errors"
	"strings"

	"github.com/steinwatch/steinwatch/internal/leaf/plain"
	"github.com/steinwatch/steinwatch/internal/post"
)

// MostBytes is the most that a text holds, as [Size] counts.
const MostBytes = 3000

type message struct {
	// Text is what a notification shows.
	Text     string  `json:"text"`
	Markdown bool    `json:"mrkdwn"`
	Blocks   []Block `json:"blocks"`
}

// A Block is a part of a message.
type Block struct {
	Type     string `json:"type"`
	Text     *Text  `json:"text,omitempty"`
	Elements []Text `json:"elements,omitempty"`
}

// A Text is plain words, or a link.
type Text struct {
	Type  string `json:"type"`
	Text  string `json:"text"`
	Emoji *bool  `json:"emoji,omitempty"`
}

// escape keeps a process called <!channel> from calling the channel.
var escape = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

// Size returns the room that some words take in a text.
func Size(words string) int { return len(escape.Replace(words)) }

// Plain returns words that are shown as they are, as far as they fit.
func Plain(words string) Text {
	return Text{"plain_text", plain.Clip(escape.Replace(words), MostBytes), new(false)}
}

// Link returns nothing for an address that is absent, or too long.
func Link(url, words string) []Text {
	link := "<" + escape.Replace(url) + "|" + words + ">"
	if url == "" || len(link) > MostBytes {
		return nil
	}
	return []Text{{Type: "mrkdwn", Text: link}}
}

// Section returns a paragraph of plain words.
func Section(words string) Block { return Block{Type: "section", Text: new(Plain(words))} }

// Footer returns a line in small print.
func Footer(texts []Text) Block { return Block{Type: "context", Elements: texts} }

// Firing returns the request for a message that opens an incident.
func Firing(url, summary string, further ...Block) (post.Request, error) {
	return request(url, "🔴 Firing: "+summary, further)
}

// Resolved returns the request for a message that ends one.
func Resolved(url, summary string, further ...Block) (post.Request, error) {
	return request(url, "🟢 Resolved: "+summary, further)
}

func request(url, headline string, further []Block) (post.Request, error) {
	if !strings.HasPrefix(url, "https://") && !strings.HasPrefix(url, "http://") {
		return post.Request{}, errors.New("slack.url does not hold a URL")
	}
	first := Section(headline)
	return post.JSON(url, message{Text: first.Text.Text, Blocks: append([]Block{first}, further...)})
}
