package config

import (
	"strings"
	"testing"
)

func TestLoginsThatCannotWork(t *testing.T) {
	const oauth = "mechanism: oauthbearer, oauth: {token_url: 'http://issuer', client_id: a, client_secret: {env: S}, "
	for keys, want := range map[string]string{
		"mechanism: gssapi":                             "kafka.sasl.mechanism: must be plain,",
		"mechanism: plain, region: eu-west-1":           "kafka.sasl.region: has no use with plain",
		"mechanism: OAUTHBEARER":                        "kafka.sasl.oauth: give the issuer's token_url",
		"mechanism: oauthbearer, oauth: {client_id: a}": "kafka.sasl.oauth.client_secret: give {file: PATH}",
		"mechanism: oauthbearer, oauth: {token_url: i}": "kafka.sasl.oauth.token_url: must be a URL",
		oauth + "}, username: a":                        "kafka.sasl.username: has no use with oauthbearer",
		oauth + "tls: {}}":                              "kafka.sasl.oauth.tls: needs a token_url that starts with https://",
		oauth + "extensions: {auth: a}}":                "kafka.sasl.oauth.extensions.auth: needs a name",
		oauth + `extensions: {pool: "a\x01b"}}`:         "kafka.sasl.oauth.extensions.pool: needs a name",
		"mechanism: aws-msk-iam, region: eu-west-1a":    "kafka.sasl.region: must be the cluster's region",
		"mechanism: aws-msk-iam, region: us-gov-west-1": "kafka.sasl.mechanism: aws-msk-iam needs kafka.tls",
	} {
		if _, err := loadTopics(t, "kafka: {sasl: {"+keys+"}}"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
