package web

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/retry"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/internal/store"
	"github.com/steinwatch/steinwatch/pipeline/internal/command"
	"github.com/steinwatch/steinwatch/state"
)

var (
	errNoActions = errors.New("the page cannot act: that needs http.actions, with a username and a password")
	errCrossSite = errors.New("the request came from another site; behind a proxy that changes the host, set http.external_url")
)

// act sends a form's command through Kafka, and leads back to the process's page.
func (s *Site) act(w http.ResponseWriter, r *http.Request) {
	const mostBytes = 16 << 10
	r.Body = http.MaxBytesReader(w, r.Body, mostBytes)
	next, err := s.carryOut(r)
	if err != nil {
		fail(w, r, err)
		return
	}
	w.Header().Set("Location", next) // http.Redirect would lose a proxy's prefix
	w.WriteHeader(http.StatusSeeOther)
}

func (s *Site) carryOut(r *http.Request) (next string, err error) {
	settings := s.Plan().Config().HTTP
	if err := permit(&settings, r); err != nil {
		return "", err
	}
	order, id, err := readOrder(r)
	if err != nil {
		return "", usage.Error(err)
	}
	targets, err := command.Find(r.Context(), s.Catalog, r.PostFormValue("topic"), id)
	switch {
	case err != nil:
		return "", err
	case len(targets) == 0:
		return "", errNotFound
	case order.Name == "accept":
		targets = command.Shifted(targets)
	}
	if len(targets) == 0 {
		return "", usage.Error(errors.New("the process has no open rise or fall any more, so nothing was changed"))
	}
	sent := time.Now().UnixMilli()
	if _, err := order.Send(r.Context(), s.Kafka, targets); err != nil {
		return "", err
	}
	next = page.Path(targets[0].Partition.Topic, id)
	if !s.awaitEffect(r.Context(), targets[0], sent) {
		next += "&sent=" + strconv.FormatInt(sent, 10)
	}
	return next, nil
}

// permit refuses what the config does not allow, and what another site had a signed-in browser send.
func permit(settings *config.HTTP, r *http.Request) error {
	if !settings.Actions || settings.Username == "" {
		return errNoActions
	}
	guard := http.NewCrossOriginProtection()
	if external, err := url.Parse(settings.ExternalURL); err == nil && external.Host != "" {
		_ = guard.AddTrustedOrigin(external.Scheme + "://" + external.Host) // it has no path
	}
	if guard.Check(r) != nil {
		return errCrossSite
	}
	return nil
}

func readOrder(r *http.Request) (order command.Command, id string, err error) {
	if err := r.ParseForm(); err != nil {
		return order, "", fmt.Errorf("read the form: %w", err)
	}
	form := r.PostForm
	order = command.Command{Name: form.Get("command"), Note: strings.TrimSpace(form.Get("note")), Episode: form.Get("episode")}
	order.By, _, _ = r.BasicAuth()
	if !slices.Contains([]string{"accept", "pause", "resume", "note"}, order.Name) {
		return order, "", fmt.Errorf("the command %.40q is not accept, pause, resume or note", order.Name)
	}
	if text := form.Get("for"); text != "" {
		var length config.Duration
		if err := length.UnmarshalText([]byte(text)); err != nil {
			return order, "", fmt.Errorf("the length of the pause %w", err)
		}
		if length <= 0 {
			return order, "", errors.New("the length of the pause must be above 0")
		}
		order.Until = time.Now().UTC().Truncate(time.Millisecond).Add(time.Duration(length))
	}
	// The page escapes an ID once more, as a form would rewrite a line break in it.
	id, err = url.QueryUnescape(form.Get("id"))
	if err != nil {
		return order, "", fmt.Errorf("read the process's ID: %w", err)
	}
	return order, id, order.Check(id)
}

// awaitEffect waits a little for a command to reach the checkpoint, and reports whether it has.
func (s *Site) awaitEffect(ctx context.Context, t command.Target, sent int64) bool {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	for retry.Sleep(ctx, 100*time.Millisecond) {
		stored := []store.Field{{Partition: t.Partition, Name: t.Process}}
		var p state.Process
		if s.Redis.Read(ctx, state.Records, stored) == nil && p.UnmarshalBinary(stored[0].Value) == nil && hasNoteSince(notesOf(p.Logbook), sent) {
			return true
		}
	}
	return false
}

func hasNoteSince(notes []page.Note, milliseconds int64) bool {
	return len(notes) > 0 && notes[0].Time.UnixMilli() >= milliseconds
}

// actionsOf returns what a process's page offers, after a command that may have been sent.
func actionsOf(view *page.Process, acceptance string, r *http.Request) *page.Actions {
	sent, err := strconv.ParseInt(r.FormValue("sent"), 10, 64)
	return &page.Actions{Accept: acceptance, Pending: err == nil && !hasNoteSince(view.Notes, sent)}
}
