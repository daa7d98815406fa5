//go:build integration

package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/steinwatch/steinwatch/internal/testbed"
)

// A row of the docs' table has a purpose, a kind of resource, its name, and operations.
var aclRow = regexp.MustCompile("(?m)^\\| ([^|]+) \\| (topic|group|transactional ID) \\| (prefix )?`([^`]+)` \\| ([A-Za-z, ]+) \\|$")

// grant gives the user what the docs name for a purpose, and no more, on some kinds of resource or all.
func (p *plant) grant(purpose string, kinds ...string) {
	p.Helper()
	names := strings.NewReplacer("GROUP", p.name, "ALERTS_TOPIC", p.name+"-alerts", "DEAD_LETTER_TOPIC", p.name+"-rejected")
	granted := 0
	for _, row := range aclRow.FindAllStringSubmatch(securityManual(), -1) {
		if row[1] != purpose || len(kinds) > 0 && !slices.Contains(kinds, row[2]) {
			continue
		}
		acls := kadm.NewACLs().Allow("User:watcher").ResourcePatternType(kadm.ACLPatternLiteral)
		if row[3] != "" {
			acls.ResourcePatternType(kadm.ACLPatternPrefixed)
		}
		resources := []string{names.Replace(row[4])}
		if row[4] == "TOPIC" {
			resources = p.topics()
		}
		map[string]func(...string) *kadm.ACLBuilder{"topic": acls.Topics, "group": acls.Groups, "transactional ID": acls.TransactionalIDs}[row[2]](resources...)
		var operations []kadm.ACLOperation
		for name := range strings.SplitSeq(row[5], ", ") {
			operations = append(operations, must(kmsg.ParseACLOperation(name)))
		}
		for _, result := range must(p.admin.CreateACLs(p.Context(), acls.Operations(operations...))) {
			check(p.T, result.Err)
			granted++
		}
	}
	if granted == 0 {
		p.Fatalf("the docs name no ACL for %q", purpose)
	}
}

func TestKafkaACLs(t *testing.T) {
	t.Parallel()
	open, login, controller := testbed.FreeAddress(t), testbed.FreeAddress(t), testbed.FreeAddress(t)
	testbed.StartBroker(t, open,
		fmt.Sprintf("listeners=PLAINTEXT://%s,SASL_PLAINTEXT://%s,CONTROLLER://%s", open, login, controller), "controller.quorum.voters=1@"+controller,
		"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT",
		"authorizer.class.name=org.apache.kafka.metadata.authorizer.StandardAuthorizer", "super.users=User:ANONYMOUS", "sasl.enabled.mechanisms=PLAIN",
		`listener.name.sasl_plaintext.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_watcher="hunter2";`)
	p, h := newPlant(t, open, cChart), newHook(t)
	p.kafkaKeys = fmt.Sprintf("sasl: {mechanism: plain, username: watcher, password: {file: %q}}", writeFile(t, "password", "hunter2"))
	p.topKeys = fmt.Sprintf("receivers: [{name: hook, webhook: {url: %q}}]", h.URL)
	asUser := func(run func()) {
		p.broker = login
		defer func() { p.broker = open }()
		run()
	}
	var r replica
	asUser(func() { r = p.launch() })
	r.Says(t, "TOPIC_AUTHORIZATION_FAILED")
	p.awaitPage(r, "/metrics", `steinwatch_partitions{topic="TestKafkaACLs-fab"} 0`)

	p.grant("Creating the outputs")
	p.grant("Charting", "topic")
	r.Says(t, `group=TestKafkaACLs error="GROUP_AUTHORIZATION_FAILED`)
	for _, line := range []string{`partitions{topic="TestKafkaACLs-fab"} 4`, `owned_partitions{topic="TestKafkaACLs-fab"} 0`} {
		p.awaitPage(r, "/metrics", "steinwatch_"+line)
	}

	p.grant("Charting", "group")
	p.awaitPage(r, "/readyz", "receiver hook: not in the consumer group: see the log")
	for _, line := range []string{`ready 0`, `owned_partitions{topic="TestKafkaACLs-fab"} 4`, `delivery_owned_partitions{receiver="hook"} 0`} {
		p.awaitPage(r, "/metrics", "steinwatch_"+line)
	}
	p.feed(0, "p", 30, -1)
	p.awaitAlarms("p c rise")

	p.grant("Receivers")
	h.await("rise")
	p.awaitPage(r, "/readyz", "ready")
	p.awaitPage(r, "/metrics", `steinwatch_delivery_owned_partitions{receiver="hook"} 4`)
	p.stop(r)

	p.kafkaKeys += ", " + exactlyOnce
	asUser(func() { r = p.launch() })
	r.Says(t, "TRANSACTIONAL_ID_AUTHORIZATION_FAILED")
	p.awaitPage(r, "/readyz", "a partition is stuck: see the log")
	p.grant("`exactly_once`")
	p.awaitPage(r, "/readyz", "ready")
	p.redis.FlushAll(t.Context())
	p.processes(1)

	asUser(func() { p.sendFile("30\n").expect(t, 1, "TOPIC_AUTHORIZATION_FAILED") })
	p.grant("Commands")
	asUser(func() { execute(t, "", "processor", "forget", "p", "--config", p.config("")).expect(t, 0) })
	p.awaitAlarms("p c rise", "p c forgotten")
	if dead := p.read("-rejected"); len(dead) != 1 {
		t.Errorf("%d dead letters, want 1", len(dead))
	}
	p.stop(r)

	p.topKeys += "\nevents: {process: '{ward}'}"
	p.grant("The internal topic")
	asUser(func() {
		p.start()
		p.sendFile("ward,count\neast,30\n").expect(t, 0)
	})
	p.awaitAlarms("p c rise", "p c forgotten", "east c rise")
}
