package config

// TLS says how to secure a connection. The zero value trusts the system's authorities.
type TLS struct {
	CAFile string `yaml:"ca_file"`
	// CertFile and KeyFile are the client's own, for mutual TLS.
	CertFile string `yaml:"cert_file"`
	KeyFile  string `yaml:"key_file"`
	// ServerName is the name in the server's certificate, if it is not the address's.
	ServerName string `yaml:"server_name"`
}

func (t *TLS) check(p place) {
	if t == nil {
		if p.node != nil { // a bare "tls:" must not pass for no TLS
			p.fail("is empty: write {} to trust the system's authorities")
		}
		return
	}
	if (t.CertFile == "") != (t.KeyFile == "") {
		p.fail("give both cert_file and key_file, or neither")
	}
	t.CAFile, t.CertFile, t.KeyFile = p.resolve(t.CAFile), p.resolve(t.CertFile), p.resolve(t.KeyFile)
}
