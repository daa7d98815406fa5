//go:build integration

package main

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/testbed"
)

// newIdentity returns the files of a self-signed certificate, and of it with its key.
func newIdentity(t *testing.T) (certificate, withKey string) {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	own := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test"}, NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
		IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	public := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, own, own, key.Public(), key))}))
	private := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))}))
	return writeFile(t, "certificate.pem", public), writeFile(t, "key.pem", private+public)
}

// refuses checks that the processor fails with a cause, and keeps the password to itself.
func (p *plant) refuses(cause string) {
	p.Helper()
	if r := execute(p.T, "", "processor", "run", "--config", p.config("")).expect(p.T, 1, cause); strings.Contains(r.stderr, "hunter") {
		p.Errorf("the password is in %q", r.stderr)
	}
}

func TestKafkaSecurity(t *testing.T) {
	t.Parallel()
	server, serverKey := newIdentity(t)
	client, clientKey := newIdentity(t)
	open, mutual, login, controller := testbed.FreeAddress(t), testbed.FreeAddress(t), testbed.FreeAddress(t), testbed.FreeAddress(t)
	const security = "org.apache.kafka.common.security."
	testbed.StartBroker(t, open,
		fmt.Sprintf("listeners=PLAINTEXT://%s,SSL://%s,SASL_SSL://%s,CONTROLLER://%s", open, mutual, login, controller), "controller.quorum.voters=1@"+controller,
		"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SSL:SSL,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
		"ssl.keystore.type=PEM", "ssl.keystore.location="+serverKey, "ssl.truststore.type=PEM", "ssl.truststore.location="+client, "ssl.client.auth=required",
		"sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
		"listener.name.sasl_ssl.plain.sasl.jaas.config="+security+`plain.PlainLoginModule required user_plain="hunter2";`,
		"listener.name.sasl_ssl.scram-sha-256.sasl.jaas.config="+security+"scram.ScramLoginModule required;",
		"listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config="+security+"scram.ScramLoginModule required;")
	p := newPlant(t, open, cChart)
	check(t, must(p.admin.AlterUserSCRAMs(t.Context(), nil, []kadm.UpsertSCRAM{
		{User: "scram-sha-256", Mechanism: kadm.ScramSha256, Iterations: 4096, Password: "hunter2"},
		{User: "scram-sha-512", Mechanism: kadm.ScramSha512, Iterations: 4096, Password: "hunter2"},
	})).Error())
	trusting := fmt.Sprintf("tls: {ca_file: %q}", server)
	as := func(mechanism, password string) string {
		return fmt.Sprintf("%s, sasl: {mechanism: %s, username: %[2]s, password: {file: %q}}", trusting, mechanism, writeFile(t, "password", password))
	}
	var alarms []string
	for _, c := range [][2]string{
		{mutual, fmt.Sprintf("tls: {ca_file: %q, cert_file: %q, key_file: %q}", server, client, clientKey)},
		{login, as("plain", "hunter2")}, {login, as("scram-sha-256", "hunter2")}, {login, as("scram-sha-512", "hunter2")},
	} {
		p.broker, p.kafkaKeys = c[0], c[1]
		r := p.start()
		p.broker, alarms = open, append(alarms, "p c rise", "p c back-inside")
		p.feed(0, "p", 30, 5)
		p.awaitAlarms(alarms...)
		p.stop(r)
		if strings.Contains(r.Log(), "hunter") {
			t.Error("the password is in the log")
		}
	}
	for _, c := range [][3]string{
		{login, as("plain", "hunter3"), "SASL Authentication Failed"}, {login, as("scram-sha-512", "hunter3"), "SASL Authentication Failed"},
		{login, as("scram-sha-512", "hunter\a"), "SCRAM forbids"}, {login, trusting, "check kafka.tls and kafka.sasl"},
		{mutual, "tls: {}", "unknown authority"}, {mutual, trusting, "check kafka.tls"}, {mutual, "", "check kafka.tls"}, {open, trusting, "check kafka.tls"},
	} {
		p.broker, p.kafkaKeys = c[0], c[1]
		p.refuses(c[2])
	}
}

func securityManual() string { return string(must(os.ReadFile("../../docs/security.md"))) }

// documentedRedisUser returns a config whose user has the rights that the docs name, and no more.
func documentedRedisUser(t *testing.T) string {
	rights := regexp.MustCompile("~steinwatch:[^`\n]*").FindString(securityManual())
	return writeFile(t, "redis.conf", "user watcher on >hunter2 "+rights+"\n")
}

func redisSecurity(t *testing.T, address string) {
	certificate, key := newIdentity(t)
	secured := testbed.FreeAddress(t)
	server := testbed.StartRedis(t, documentedRedisUser(t), "--maxmemory-policy", "volatile-lru",
		"--tls-port", testbed.Port(secured), "--tls-cert-file", certificate, "--tls-key-file", key, "--tls-ca-cert-file", certificate, "--requirepass", "admin")
	p := newPlantOn(t, address, config.Redis{URL: "redis://:admin@" + server.Address}, byHand)
	as := func(password string) string {
		return fmt.Sprintf("username: watcher, password: {file: %q}, tls: {ca_file: %q, cert_file: %[2]q, key_file: %q}", writeFile(t, "password", password), certificate, key)
	}
	p.redisURL, p.redisKeys = "rediss://"+secured, as("hunter2")
	l := newLoad(p, 100)
	p.start().Says(t, "its policy is volatile-lru")
	l.send(40)
	l.matchesReplay(false)
	for keys, cause := range map[string]string{as("hunter3"): "WRONGPASS", "": "unknown authority"} {
		p.redisKeys = keys
		p.refuses(cause)
	}
}
