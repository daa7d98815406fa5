package kafka

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/steinwatch/steinwatch/config"
)

func TestTokensAreSharedAndRenewed(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		issuer, asked := "", 0
		b := &bearer{issue: func(ctx context.Context) (token, error) {
			asked++
			switch issuer {
			case "hangs":
				<-ctx.Done()
				return token{}, ctx.Err()
			case "down":
				return token{}, errors.New("down")
			}
			return token{fmt.Sprint("token ", asked), time.Now().Add(time.Hour)}, nil
		}}
		for i, step := range []struct {
			after        time.Duration
			issuer, want string
			refused      bool
		}{
			{0, "up", "token 1", false},
			{29 * time.Minute, "up", "token 1", false},
			{time.Minute, "up", "token 2", false},
			{40 * time.Minute, "down", "token 2", false},
			{time.Minute, "hangs", "token 2", false},
			{20 * time.Minute, "down", "down", false},
			{4 * time.Second, "up", "down", false},
			{time.Second, "up", "token 6", true},
			{4 * time.Second, "up", "token 6", true},
			{time.Second, "up", "token 7", false},
		} {
			time.Sleep(step.after)
			synctest.Wait() // for a renewal that was given up
			issuer = step.issuer
			began := time.Now()
			got, err := b.token(t.Context())
			if err != nil {
				got = err.Error()
			}
			if got != step.want || time.Since(began) > time.Second { // of the bubble's clock
				t.Errorf("step %d: got %q after %v, want %q", i, got, time.Since(began), step.want)
			}
			if step.refused {
				_, _, _ = b.Next(t.Context(), []byte(`{"status":"invalid_token"}`))
			}
		}
	})
}

// onlyTheseCredentials keeps AWS's library from looking anywhere but in the environment.
func onlyTheseCredentials(t *testing.T, id, secret string) {
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "AWS_") {
			t.Setenv(name, "")
		}
	}
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	t.Setenv("AWS_CONFIG_FILE", os.DevNull)
	t.Setenv("AWS_SHARED_CREDENTIALS_FILE", os.DevNull)
	t.Setenv("AWS_ACCESS_KEY_ID", id)
	t.Setenv("AWS_SECRET_ACCESS_KEY", secret)
}

// signatureOf is AWS's Signature Version 4 of a presigned URL, as its specification has it.
func signatureOf(u *url.URL, secret string) string {
	query := u.Query()
	query.Del("X-Amz-Signature")
	query.Del("User-Agent") // which is added after signing
	request := fmt.Sprintf("GET\n/\n%s\nhost:%s\n\nhost\n%x", query.Encode(), u.Host, sha256.Sum256(nil))
	_, scope, _ := strings.Cut(query.Get("X-Amz-Credential"), "/")
	signed := fmt.Sprintf("AWS4-HMAC-SHA256\n%s\n%s\n%x", query.Get("X-Amz-Date"), scope, sha256.Sum256([]byte(request)))
	key := []byte("AWS4" + secret)
	for _, part := range append(strings.Split(scope, "/"), signed) {
		mac := hmac.New(sha256.New, key)
		mac.Write([]byte(part))
		key = mac.Sum(nil)
	}
	return fmt.Sprintf("%x", key)
}

func TestTheLoginToMSKIsASignedRequest(t *testing.T) {
	onlyTheseCredentials(t, "FAKEID", "fake-secret")
	mechanism, err := newMechanism(&config.SASL{Mechanism: "aws-msk-iam", Region: "eu-west-1"})
	if err != nil {
		t.Fatal(err)
	}
	_, message, err := mechanism.Start(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	text, err := base64.RawURLEncoding.DecodeString(strings.TrimSuffix(strings.TrimPrefix(string(message), "n,,\x01auth=Bearer "), "\x01\x01"))
	if err != nil {
		t.Fatalf("%q: %v", message, err)
	}
	u, err := url.Parse(string(text))
	if err != nil {
		t.Fatal(err)
	}
	query := u.Query()
	if u.Host != "kafka.eu-west-1.amazonaws.com" || query.Get("Action") != "kafka-cluster:Connect" || query.Get("X-Amz-Signature") != signatureOf(u, "fake-secret") {
		t.Errorf("got %s", u)
	}
	if life := time.Until(mechanism.(*bearer).held.expires); life < 10*time.Minute || life > 15*time.Minute {
		t.Errorf("a token of 15 minutes is taken to last %v", life)
	}
}
