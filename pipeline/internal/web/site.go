// Package web owns the read-only page and JSON API. They read Redis, so any
// replica serves them for every process.
package web

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A Site serves a store, as the present plan sees it.
type Site struct {
	*Store
	// Plan returns nil until there is one.
	Plan func() *step.Plan
}

var (
	errNotFound = errors.New("there is no such process: it has sent no count yet, or was forgotten")
	errNoPlan   = errors.New("this replica is waiting for the limits table")
	errLongText = errors.New("the search text is longer than any process ID")
)

// Handler returns the page's and the API's routes.
func (s Site) Handler() http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /assets/", http.FileServerFS(page.Assets))
	routes.Handle("GET /{$}", asPage(s.overview, page.WriteOverview))
	routes.Handle("GET /process", asPage(s.process, page.WriteProcess))
	routes.Handle("GET /api/v1/firing", asJSON(s.firing))
	routes.Handle("GET /api/v1/processes", asJSON(s.processes))
	routes.Handle("GET /api/v1/process", asJSON(s.process))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		h := w.Header()
		h.Set("Content-Security-Policy", "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'")
		h.Set("X-Content-Type-Options", "nosniff")
		h.Set("Cache-Control", "no-store")
		plan := s.Plan()
		if plan == nil {
			http.Error(w, errNoPlan.Error(), http.StatusServiceUnavailable)
			return
		}
		if !s.admits(plan, r) {
			h.Set("WWW-Authenticate", `Basic realm="Steinwatch", charset="UTF-8"`)
			http.Error(w, "sign in with the username and password of the config's http section", http.StatusUnauthorized)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), 10*time.Second)
		defer cancel()
		routes.ServeHTTP(w, r.WithContext(ctx))
	})
}

func (s Site) admits(plan *step.Plan, r *http.Request) bool {
	login := plan.Config().HTTP
	if login.Username == "" {
		return true
	}
	password, err := login.Password.Read()
	if err != nil {
		s.Log.Error("nobody can sign in", "error", err)
		return false
	}
	name, given, _ := r.BasicAuth()
	want, got := sha256.Sum256([]byte(login.Username+":"+password)), sha256.Sum256([]byte(name+":"+given))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

func status(err error) int {
	switch {
	case err == nil:
		return http.StatusOK
	case errors.Is(err, errNotFound):
		return http.StatusNotFound
	case errors.Is(err, errCursor), errors.Is(err, errLongText):
		return http.StatusBadRequest
	}
	return http.StatusServiceUnavailable
}

func asPage[View any](read func(*http.Request) (View, error), write func(io.Writer, View) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		view, err := read(r)
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		if w.WriteHeader(status(err)); err != nil {
			_ = page.WriteFailure(w, err.Error()) // only a browser that has gone fails a write
		} else {
			_ = write(w, view)
		}
	}
}

func asJSON[View any](read func(*http.Request) (View, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var body []byte
		view, err := read(r)
		if err == nil {
			body, err = json.Marshal(view)
		}
		if err != nil {
			body, _ = json.Marshal(struct {
				Error string `json:"error"`
			}{err.Error()})
		}
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status(err))
		_, _ = w.Write(append(body, '\n'))
	}
}

func (s Site) overview(r *http.Request) (o page.Overview, err error) {
	o.Query = r.FormValue("q")
	var badFiring error
	if o.Query == "" && r.FormValue("cursor") == "" {
		o.Firing, badFiring = s.firing(r)
	}
	o.Processes, err = s.processes(r)
	return o, cmp.Or(badFiring, err)
}
