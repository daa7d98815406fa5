package config

// HTTP says where the page, the API, the metrics and the health routes are served.
type HTTP struct {
	Listen string `yaml:"listen"`
	// ExternalURL is the page's address as people reach it, for links in alarms.
	ExternalURL string `yaml:"external_url"`
}

func defaultHTTP() HTTP { return HTTP{Listen: "127.0.0.1:8080"} }

func (h *HTTP) check(place) {}

// ProcessURL returns the address of a process's page.
func (h *HTTP) ProcessURL(_, _ string) string { return h.ExternalURL }
