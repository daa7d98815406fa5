package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
)

const (
	// fetchTime bounds the fetch of a schema with its references.
	fetchTime      = 30 * time.Second
	requestTime    = 10 * time.Second
	mostReferences = 1000
)

var errUnknown = errors.New("it does not know that ID")

// Check reads the secrets and the certificates that a fetch will need.
func Check(settings config.SchemaRegistry) error {
	_, _, err := connect(settings)
	return err
}

// connect serves one fetch, so that renewed secrets and certificates need no restart.
func connect(settings config.SchemaRegistry) (client *sr.Client, disconnect func(), err error) {
	password, err := settings.Password.Read()
	if err != nil {
		return nil, nil, fmt.Errorf("password: %w", err)
	}
	token, err := settings.Token.Read()
	if err != nil {
		return nil, nil, fmt.Errorf("token: %w", err)
	}
	secured, err := secure.Client((*secure.Keys)(settings.TLS))
	if err != nil {
		return nil, nil, err
	}
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secured}
	options := []sr.ClientOpt{
		sr.URLs(settings.URL), sr.UserAgent("steinwatch"), sr.BearerToken(token),
		sr.HTTPClient(&http.Client{Transport: transport, Timeout: requestTime}),
	}
	if settings.Username != "" {
		options = append(options, sr.BasicAuth(settings.Username, password))
	}
	client, err = sr.NewClient(options...)
	return client, transport.CloseIdleConnections, err
}

func fetch(settings config.SchemaRegistry, id uint32) (*Schema, error) {
	client, disconnect, err := connect(settings)
	if err != nil {
		return nil, err
	}
	defer disconnect()
	ctx, cancel := context.WithTimeout(context.Background(), fetchTime)
	defer cancel()

	stored, err := client.SchemaByID(ctx, int(id))
	switch {
	case isUnknownSchema(err):
		return nil, errUnknown
	case err != nil:
		return nil, describe(err)
	case stored.Schema == "":
		return nil, errors.New("its answer has no schema: check the url")
	}
	r := references{client: client, seen: map[string]bool{}}
	if stored.Type != sr.TypeJSON { // which is read without its schema
		if err := r.follow(ctx, stored.References); err != nil {
			return nil, err
		}
	}
	return parse(id, stored, r.ordered), nil
}

// isUnknownSchema takes only the registry's own word. A bare 404 may be a proxy's, or a wrong URL's.
func isUnknownSchema(err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	return ok && response.StatusCode == http.StatusNotFound && response.ErrorCode == sr.ErrSchemaNotFound.Code
}

func describe(err error) error {
	response, ok := errors.AsType[*sr.ResponseError](err)
	switch {
	case !ok:
		return err
	case response.StatusCode == http.StatusUnauthorized, response.StatusCode == http.StatusForbidden:
		return fmt.Errorf("it refuses the credentials with status %d: check username and password, or token", response.StatusCode)
	}
	return fmt.Errorf("%s answers with status %d: %.200q", response.URL, response.StatusCode, response.Error())
}

// references collects the schemas that one refers to, each after those that it needs.
type references struct {
	client  *sr.Client
	seen    map[string]bool
	ordered []reference
}

type reference struct{ name, text string }

func (r *references) follow(ctx context.Context, direct []sr.SchemaReference) error {
	for _, next := range direct {
		if r.seen[next.Name] {
			continue
		}
		r.seen[next.Name] = true
		if len(r.seen) > mostReferences {
			return fmt.Errorf("the schema has more than %d references", mostReferences)
		}
		// Old records need a version that was retired since.
		stored, err := r.client.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), next.Subject, next.Version)
		if err != nil {
			return fmt.Errorf("its reference %.100q: %w", next.Name, describe(err))
		}
		if stored.Schema.Schema == "" {
			return fmt.Errorf("its reference %.100q has no schema", next.Name)
		}
		if err := r.follow(ctx, stored.References); err != nil {
			return err
		}
		r.ordered = append(r.ordered, reference{next.Name, stored.Schema.Schema})
	}
	return nil
}
