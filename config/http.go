package config

import (
	"net"
	"net/url"
)

// HTTP says where the page, the API, the metrics and the health routes are served.
type HTTP struct {
	Listen string `yaml:"listen"`
	// ExternalURL is how people reach the page. Alarms link to it.
	ExternalURL string `yaml:"external_url"`
	// Username and Password, if set, guard the page and the API.
	Username string `yaml:"username"`
	Password Secret `yaml:"password"`
	// Actions lets whoever signs in accept a level, pause and leave notes from the page.
	Actions bool `yaml:"actions"`
}

func defaultHTTP() HTTP { return HTTP{Listen: "127.0.0.1:8080"} }

func (h *HTTP) check(p place) {
	checkAddress(h.Listen, p.key("listen"))
	if h.ExternalURL != "" {
		checkURL(h.ExternalURL, p.key("external_url"))
	}
	checkLogin(h.Username, &h.Password, p)
	if h.Actions && h.Username == "" {
		p.key("actions").fail("needs http.username and http.password, or anyone who reaches the page could pause a process")
	}
}

func checkLogin(username string, password *Secret, p place) {
	if (username != "") != (password.IsSet() || p.key("password").given()) {
		p.fail("give both username and password, or neither")
	}
	password.check(p.key("password"))
}

func checkAddress(address string, p place) {
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" {
		p.fail("must be host:port, not %q", address)
	}
}

func checkAddresses(addresses []string, p place) {
	if len(addresses) == 0 {
		p.fail("give at least one host:port")
	}
	for i, address := range addresses {
		checkAddress(address, p.item(i))
	}
}

// checkURL does not quote the URL, which may hold a secret.
func checkURL(text string, p place) {
	u, err := url.Parse(text)
	switch {
	case err != nil, u.Scheme != "http" && u.Scheme != "https", u.Host == "":
		p.fail("must be a URL that starts with http:// or https://")
	case u.User != nil:
		p.fail("must not hold a username or password")
	}
}
