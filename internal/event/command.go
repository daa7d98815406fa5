package event

import (
	"encoding/json"
	"unicode/utf8"
)

// MaxNoteLength is the most characters of a command's note, and of its author's name.
const MaxNoteLength = 300

var commands = map[string]Action{
	"rebaseline": Rebaseline, "forget": Forget, "pause": Pause, "resume": Resume, "accept": Accept, "note": Annotate,
}

// IsCommand reports whether an action is an operator's.
func (a Action) IsCommand() bool {
	return a == Rebaseline || a == Forget || a >= Pause && a <= Annotate
}

// CommandName returns what an operator calls an action, or "" if it is no command.
func (a Action) CommandName() string {
	for name, action := range commands {
		if action == a {
			return name
		}
	}
	return ""
}

// Terms are what a command says besides its name and its mean.
type Terms struct {
	Note string `json:"note,omitempty"`
	By   string `json:"by,omitempty"`
	// Episode is the one that a note is about, if not those that are open.
	Episode string `json:"episode,omitempty"`
	// From and Until bound a pause, in milliseconds since 1970. Either may be 0.
	From, Until int64 `json:"-"`
}

// Terms reads those of a command. The error is a [*Rejection].
func (e *Event) Terms() (Terms, error) {
	if len(e.Command) == 0 {
		return Terms{}, nil
	}
	var written struct {
		Terms
		From  string `json:"from"`
		Until string `json:"until"`
	}
	record := e.Command
	if IsFramedJSON(record) {
		record = record[FrameBytes:]
	}
	if err := json.Unmarshal(record, &written); err != nil {
		return Terms{}, Reject(BadCommand, "a command's note, by, episode, from and until must be text: %.200v", err)
	}
	t := written.Terms
	if err := parseBound(&t.From, written.From, "from"); err != nil {
		return Terms{}, err
	}
	if err := parseBound(&t.Until, written.Until, "until"); err != nil {
		return Terms{}, err
	}
	return t, t.check(e.Action)
}

func parseBound(bound *int64, text, name string) error {
	if text == "" {
		return nil
	}
	at, _, ok := ParseTime([]byte(text))
	if !ok || at <= 0 {
		return Reject(BadCommand, "%s %.40q is not a time after 1970, such as 2026-01-05T08:00:00Z", name, text)
	}
	*bound = at
	return nil
}

func (t *Terms) check(action Action) error {
	for _, text := range [...]string{t.Note, t.By, t.Episode} {
		if length := utf8.RuneCountInString(text); length > MaxNoteLength {
			return Reject(BadCommand, "%.40q has %d characters, and the limit is %d", text, length, MaxNoteLength)
		}
	}
	switch {
	case action == Annotate && t.Note == "":
		return Reject(BadCommand, "the note is empty")
	case action != Pause && t.From|t.Until != 0:
		return Reject(BadCommand, "only a pause has a from and an until")
	case t.Until != 0 && t.Until <= t.From:
		return Reject(BadCommand, "a pause must end after it begins")
	}
	return nil
}
