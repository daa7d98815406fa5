package config

import (
	"regexp"
	"slices"
	"strings"
)

// SASL is a login to Kafka.
type SASL struct {
	// Mechanism is plain, scram-sha-256, scram-sha-512, oauthbearer or aws-msk-iam.
	Mechanism string `yaml:"mechanism"`
	Username  string `yaml:"username"`
	Password  Secret `yaml:"password"`
	// OAuth belongs to oauthbearer.
	OAuth *OAuth `yaml:"oauth"`
	// Region belongs to aws-msk-iam, which finds its credentials as AWS's own tools do.
	Region string `yaml:"region"`
}

// OAuth says where to get tokens with a client's credentials.
type OAuth struct {
	TokenURL     string   `yaml:"token_url"`
	ClientID     string   `yaml:"client_id"`
	ClientSecret Secret   `yaml:"client_secret"`
	Scopes       []string `yaml:"scopes"`
	Audience     string   `yaml:"audience"`
	// Extensions go to the broker with each token.
	Extensions map[string]string `yaml:"extensions"`
	// TLS is the issuer's, not the broker's.
	TLS *TLS `yaml:"tls"`
}

var (
	awsRegion = regexp.MustCompile(`^[a-z]+(-[a-z]+)+-\d+$`)
	// An extension's name and value are as RFC 7628 allows.
	extensionName  = regexp.MustCompile(`^[A-Za-z]+$`)
	extensionValue = regexp.MustCompile(`^[ -~]+$`)
)

func (s *SASL) check(p place, hasTLS bool) {
	s.Mechanism = strings.ToLower(s.Mechanism)
	switch s.Mechanism {
	case "plain", "scram-sha-256", "scram-sha-512":
		s.allowOnly(p, "username", "password")
		if s.Username == "" {
			p.key("username").fail("give the name to log in with")
		}
		s.Password.require(p.key("password"))
	case "oauthbearer":
		s.allowOnly(p, "oauth")
		s.OAuth.check(p.key("oauth"))
	case "aws-msk-iam":
		s.allowOnly(p, "region")
		if !awsRegion.MatchString(s.Region) {
			p.key("region").fail("must be the cluster's region, such as eu-west-1, not %q", s.Region)
		}
		if !hasTLS {
			p.key("mechanism").fail("aws-msk-iam needs kafka.tls: write tls: {} to trust the system's authorities")
		}
	default:
		p.key("mechanism").fail("must be plain, scram-sha-256, scram-sha-512, oauthbearer or aws-msk-iam, not %q", s.Mechanism)
	}
}

// allowOnly refuses the keys of other mechanisms, which would be ignored.
func (s *SASL) allowOnly(p place, own ...string) {
	for _, key := range []string{"username", "password", "oauth", "region"} {
		if p.key(key).given() && !slices.Contains(own, key) {
			p.key(key).fail("has no use with %s, which takes %s", s.Mechanism, strings.Join(own, " and "))
		}
	}
}

func (o *OAuth) check(p place) {
	if o == nil {
		p.fail("give the issuer's token_url, a client_id and a client_secret")
		return
	}
	checkURL(o.TokenURL, p.key("token_url"))
	if o.ClientID == "" {
		p.key("client_id").fail("give the client's ID at the issuer")
	}
	o.ClientSecret.require(p.key("client_secret"))
	o.TLS.check(p.key("tls"))
	if o.TLS != nil && strings.HasPrefix(strings.ToLower(o.TokenURL), "http://") {
		p.key("tls").fail("needs a token_url that starts with https://")
	}
	for name, value := range o.Extensions {
		if name == "auth" || !extensionName.MatchString(name) || !extensionValue.MatchString(value) {
			p.key("extensions").key(name).fail("needs a name of letters other than auth, and a value of printable ASCII")
		}
	}
}
