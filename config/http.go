package config

import "net"

// HTTP says where the metrics and the health routes are served.
type HTTP struct {
	Listen string `yaml:"listen"`
}

func defaultHTTP() HTTP { return HTTP{Listen: "127.0.0.1:8080"} }

func (h *HTTP) check(p place) { checkAddress(h.Listen, p.key("listen")) }

func checkAddress(address string, p place) {
	if _, port, err := net.SplitHostPort(address); err != nil || port == "" {
		p.fail("must be host:port, not %q", address)
	}
}
