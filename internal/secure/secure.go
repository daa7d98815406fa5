// Package secure owns turning a config's TLS keys into a client's settings.
package secure

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"os"

	"github.com/steinwatch/steinwatch/config"
)

// Client returns nil for no TLS. The client's certificate is read at each
// handshake, so a renewed one needs no restart.
func Client(keys *config.TLS) (*tls.Config, error) {
	if keys == nil {
		return nil, nil
	}
	c := &tls.Config{ServerName: keys.ServerName, MinVersion: tls.VersionTLS12}
	if keys.CAFile != "" {
		authorities, err := os.ReadFile(keys.CAFile)
		if err != nil {
			return nil, fmt.Errorf("tls.ca_file: %w", err)
		}
		if c.RootCAs = x509.NewCertPool(); !c.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("tls.ca_file: %s holds no PEM certificate", keys.CAFile)
		}
	}
	if keys.CertFile == "" {
		return c, nil
	}
	c.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(keys.CertFile, keys.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("tls.cert_file and key_file: %w", err)
		}
		return &pair, nil
	}
	_, err := c.GetClientCertificate(nil)
	return c, err
}
