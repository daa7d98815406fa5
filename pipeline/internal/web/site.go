// Package web owns the page and the JSON API. They read Redis and write only
// to Kafka, so any replica serves them for every process.
package web

import (
	"bytes"
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/steinwatch/steinwatch/internal/health"
	"github.com/steinwatch/steinwatch/internal/leaf/usage"
	"github.com/steinwatch/steinwatch/internal/page"
	"github.com/steinwatch/steinwatch/pipeline/internal/partition"
	"github.com/steinwatch/steinwatch/pipeline/internal/step"
)

// A Site serves the checkpoints, as the present plan sees it.
type Site struct {
	*partition.Catalog
	// Plan returns nil until there is one.
	Plan     func() *step.Plan
	Reporter *Reporter

	ranking ranking
}

var (
	errNotFound = errors.New("there is no such process: it has sent no count yet, or was forgotten")
	errNoPlan   = errors.New("this replica is waiting for the limits table")
	errSignIn   = errors.New("sign in with the username and password of the config's http section")
	errLongText = errors.New("the search text is longer than any process ID")
)

// Handler returns the page's and the API's routes.
func (s *Site) Handler() http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /assets/", http.FileServerFS(page.Assets))
	routes.Handle("GET /{$}", serve(html, s.overview, page.WriteOverview))
	routes.Handle("GET /process", serve(html, s.process, page.WriteProcess))
	routes.HandleFunc("POST /act", s.act)
	routes.Handle("GET /api/v1/health", asJSON(func(r *http.Request) (health.Summary, error) { return s.health(r.Context()) }))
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
			fail(w, r, errNoPlan)
			return
		}
		if !s.admits(plan, r) {
			h.Set("WWW-Authenticate", `Basic realm="Steinwatch", charset="UTF-8"`)
			fail(w, r, errSignIn)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), 10*time.Second)
		defer cancel()
		routes.ServeHTTP(w, r.WithContext(ctx))
	})
}

func (s *Site) admits(plan *step.Plan, r *http.Request) bool {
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
	want := sha256.Sum256([]byte(login.Username + ":" + password))
	got := sha256.Sum256([]byte(name + ":" + given))
	return subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

// fail answers in JSON for the API, and otherwise with a page. Here as below,
// only a client that has gone fails a write.
func fail(w http.ResponseWriter, r *http.Request, err error) {
	status := http.StatusServiceUnavailable
	switch {
	case errors.Is(err, errNotFound):
		status = http.StatusNotFound
	case errors.Is(err, errSignIn):
		status = http.StatusUnauthorized
	case errors.Is(err, errNoActions), errors.Is(err, errCrossSite):
		status = http.StatusForbidden
	case errors.Is(err, errCursor), errors.Is(err, errLongText), usage.IsWrong(err):
		status = http.StatusBadRequest
	}
	if !strings.HasPrefix(r.URL.Path, "/api/") {
		w.Header().Set("Content-Type", html)
		w.WriteHeader(status)
		_ = page.WriteFailure(w, err.Error())
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(struct {
		Error string `json:"error"`
	}{err.Error()})
}

const html = "text/html; charset=utf-8"

func serve[View any](contentType string, read func(*http.Request) (View, error), write func(io.Writer, View) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		view, err := read(r)
		if err != nil {
			fail(w, r, err)
			return
		}
		var body bytes.Buffer
		if err := write(&body, view); err != nil {
			fail(w, r, err)
			return
		}
		w.Header().Set("Content-Type", contentType)
		_, _ = body.WriteTo(w)
	}
}

func asJSON[View any](read func(*http.Request) (View, error)) http.HandlerFunc {
	return serve("application/json", read, func(w io.Writer, view View) error { return json.NewEncoder(w).Encode(view) })
}
