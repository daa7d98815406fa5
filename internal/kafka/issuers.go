package kafka

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/aws/aws-msk-iam-sasl-signer-go/signer"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/leaf/secure"
)

// unstatedLife is taken for a token whose issuer does not say when it expires.
const unstatedLife = 2 * time.Minute

func oauthIssuer(cfg *config.OAuth) func(context.Context) (token, error) {
	return func(ctx context.Context) (token, error) {
		issued, err := askIssuer(ctx, cfg)
		if err != nil {
			return token{}, fmt.Errorf("get a token from kafka.sasl.oauth: %w", err)
		}
		if issued.Expiry.IsZero() {
			issued.Expiry = time.Now().Add(unstatedLife)
		}
		return token{issued.AccessToken, issued.Expiry}, nil
	}
}

// askIssuer reads the secret and the certificates each time, so renewed ones need no restart.
func askIssuer(ctx context.Context, cfg *config.OAuth) (*oauth2.Token, error) {
	secret, err := cfg.ClientSecret.Read()
	if err != nil {
		return nil, fmt.Errorf("client_secret: %w", err)
	}
	secured, err := secure.Client((*secure.Keys)(cfg.TLS))
	if err != nil {
		return nil, err
	}
	client := &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: secured}}
	defer client.CloseIdleConnections()
	credentials := clientcredentials.Config{TokenURL: cfg.TokenURL, ClientID: cfg.ClientID, ClientSecret: secret, Scopes: cfg.Scopes}
	if cfg.Audience != "" {
		credentials.EndpointParams = url.Values{"audience": {cfg.Audience}}
	}
	issued, err := credentials.Token(context.WithValue(ctx, oauth2.HTTPClient, client))
	if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok { // whose own text has the whole body
		cause := strings.TrimSpace(refusal.ErrorCode + " " + refusal.ErrorDescription)
		return nil, fmt.Errorf("%s answers with status %d: %.200q", cfg.TokenURL, refusal.Response.StatusCode, strings.ReplaceAll(cause, secret, "…"))
	}
	return issued, err
}

func mskIssuer(region string) func(context.Context) (token, error) {
	return func(ctx context.Context) (token, error) {
		text, expires, err := signer.GenerateAuthToken(ctx, region)
		if err != nil {
			return token{}, fmt.Errorf("sign a token for aws-msk-iam: %w", err)
		}
		return token{text, time.UnixMilli(expires)}, nil
	}
}
