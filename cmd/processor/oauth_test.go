//go:build integration

package main

import (
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

const tokenSeconds = 12

// An issuer gives unsigned tokens, whose expiry and scope a broker checks as it would a signed one's.
type issuer struct {
	*httptest.Server
	secret atomic.Value
	issued atomic.Int32
}

func newIssuer(t *testing.T) *issuer {
	i := new(issuer)
	i.secret.Store("hunter2")
	i.Server = httptest.NewUnstartedServer(i)
	i.Config.ErrorLog = log.New(io.Discard, "", 0)
	i.StartTLS()
	t.Cleanup(i.Close)
	return i
}

func (i *issuer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	id, secret, _ := r.BasicAuth()
	if id != "watcher" || secret != i.secret.Load() || r.FormValue("grant_type") != "client_credentials" || r.FormValue("audience") != "brokers" {
		w.WriteHeader(http.StatusUnauthorized)
		fmt.Fprintf(w, `{"error": "invalid_client", "error_description": "not %s"}`, r.FormValue("client_secret"))
		return
	}
	i.issued.Add(1)
	encode := base64.RawURLEncoding.EncodeToString
	claims := fmt.Appendf(nil, `{"sub": %q, "scope": %q, "exp": %d}`, id, r.FormValue("scope"), time.Now().Unix()+1+tokenSeconds)
	fmt.Fprintf(w, `{"access_token": "%s.%s.", "token_type": "Bearer", "expires_in": %d}`, encode([]byte(`{"alg": "none"}`)), encode(claims), tokenSeconds)
}

func TestOAuth(t *testing.T) {
	t.Parallel()
	open, login, controller := testbed.FreeAddress(t), testbed.FreeAddress(t), testbed.FreeAddress(t)
	testbed.StartBroker(t, open,
		fmt.Sprintf("listeners=PLAINTEXT://%s,SASL_PLAINTEXT://%s,CONTROLLER://%s", open, login, controller), "controller.quorum.voters=1@"+controller,
		"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
		"sasl.enabled.mechanisms=OAUTHBEARER", "connections.max.reauth.ms=3600000", // so that a session ends with its token
		"listener.name.sasl_plaintext.oauthbearer.sasl.jaas.config=org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required "+
			`unsecuredLoginStringClaim_sub="broker" unsecuredValidatorRequiredScope="counts";`)
	issuer := newIssuer(t)
	authority := writeFile(t, "ca.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw})))
	secret := writeFile(t, "secret", "hunter2\n")
	keys := fmt.Sprintf("sasl: {mechanism: oauthbearer, oauth: {token_url: %q, client_id: watcher, client_secret: {file: %q}, ", issuer.URL, secret) +
		fmt.Sprintf("scopes: [counts], audience: brokers, extensions: {logicalCluster: lkc-1}, tls: {ca_file: %q}}}", authority)

	p := newPlant(t, open, cChart)
	p.broker, p.kafkaKeys = login, keys
	r := p.start()
	p.broker = open
	var alarms []string
	charts := func() {
		alarms = append(alarms, "p c rise", "p c back-inside")
		p.feed(0, "p", 30, 5)
		p.awaitAlarms(alarms...)
	}
	charts()
	before, issuedBefore := len(r.Log()), issuer.issued.Load()
	testbed.Await(t, "the first tokens to expire", func() bool { return issuer.issued.Load() >= issuedBefore+4 })
	charts()
	for _, sign := range []string{"EOF", "reset by peer", "broken pipe", "token"} {
		if since := r.Log()[before:]; strings.Contains(since, sign) {
			t.Errorf("a session ended before it was renewed:\n%s", since)
		}
	}

	issuer.secret.Store("hunter3")
	r.Says(t, "cannot join the group")
	check(t, os.WriteFile(secret, []byte("hunter3"), 0o600))
	charts()
	p.stop(r)
	if said := r.Log(); !strings.Contains(said, "invalid_client") || strings.Contains(said, "hunter") || strings.Contains(said, "eyJ") {
		t.Errorf("the log should name the issuer's error, and no secret or token:\n%s", said)
	}

	p.broker = login
	for cause, change := range map[string][2]string{
		"insufficient_scope": {"[counts]", "[other]"},
		"invalid_client":     {"watcher", "stranger"},
		"unknown authority":  {fmt.Sprintf("ca_file: %q", authority), ""},
	} {
		p.kafkaKeys = strings.Replace(keys, change[0], change[1], 1)
		p.refuses(cause)
	}
}
