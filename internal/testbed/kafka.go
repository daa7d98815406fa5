package testbed

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/steinwatch/steinwatch/config"
	"github.com/steinwatch/steinwatch/internal/kafka"
)

// startJava runs one of the scripts in kafka/. A test's JVM is made to start
// quickly, and only a benchmark's to run fast.
func startJava(t testing.TB, script string, args ...string) *Program {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	flags := "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
	if _, measures := t.(*testing.B); measures {
		flags = ""
	}
	return Start(t, "env", append([]string{"KAFKA_JAVA_FLAGS=" + flags, filepath.Join(filepath.Dir(here), "kafka", script)}, args...)...)
}

func createsTopics(address string) func(context.Context) bool {
	return func(ctx context.Context) bool {
		client, err := kafka.Dial(ctx, config.Kafka{Brokers: []string{address}})
		if err != nil {
			return false
		}
		defer client.Close()
		return client.Create(ctx, kafka.Topic{Name: "probe", Partitions: kafka.Default, Replicas: 1}) == nil
	}
}

func launchBroker(t testing.TB, address, controller string, properties []string) *Server {
	t.Helper()
	args := append([]string{t.TempDir(), Port(address), Port(controller), "auto.create.topics.enable=false"}, properties...)
	return &Server{Program: startJava(t, "run", args...), Address: address, Controller: controller, answers: createsTopics(address)}
}

// StartBroker starts a real Kafka, with properties that override the usual ones.
func StartBroker(t testing.TB, address string, properties ...string) *Server {
	t.Helper()
	return launchBroker(t, address, FreeAddress(t), properties).await(t)
}

// StartOldBroker starts a real Kafka 2.8 and its ZooKeeper, and returns the broker's address.
func StartOldBroker(t testing.TB) string {
	t.Helper()
	const pom = "pom-2.8.xml"
	folder, keeper, address := t.TempDir(), FreeAddress(t), FreeAddress(t)
	properties := func(name string, lines ...string) string {
		path := filepath.Join(folder, name)
		if err := os.WriteFile(path, []byte(strings.Join(lines, "\n")), 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	startJava(t, "java", pom, "org.apache.zookeeper.server.ZooKeeperServerMain", properties("zookeeper.properties",
		"dataDir="+filepath.Join(folder, "zookeeper"), "clientPortAddress=127.0.0.1", "clientPort="+Port(keeper), "admin.enableServer=false"))
	Await(t, "ZooKeeper", func() bool { return listens(t.Context(), keeper) })
	broker := startJava(t, "java", pom, "kafka.Kafka", properties("server.properties",
		"listeners=PLAINTEXT://"+address, "zookeeper.connect="+keeper, "log.dirs="+filepath.Join(folder, "log"), "num.partitions=4",
		"offsets.topic.num.partitions=1", "offsets.topic.replication.factor=1", "auto.create.topics.enable=false",
		"transaction.state.log.num.partitions=1", "transaction.state.log.replication.factor=1", "transaction.state.log.min.isr=1",
		"group.initial.rebalance.delay.ms=0", "group.min.session.timeout.ms=1000", "log.cleaner.enable=false"))
	s := &Server{Program: broker, Address: address, answers: createsTopics(address)}
	return s.await(t).Address
}

func listens(ctx context.Context, address string) bool {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	return err == nil && conn.Close() == nil
}

// A Cluster is real brokers that are also its controllers. Broker i has the ID
// i+1, and clients reach it through proxy i. New topics get one replica unless they ask for more.
type Cluster struct {
	Brokers []*Server
	Proxies []*Proxy
	admin   *kadm.Client
}

// StartCluster starts some brokers, which notice within seconds that one is gone.
func StartCluster(t testing.TB, size int) *Cluster {
	t.Helper()
	var controllers, voters []string
	for i := range size {
		controllers = append(controllers, FreeAddress(t))
		voters = append(voters, fmt.Sprint(i+1, "@", controllers[i]))
	}
	c := new(Cluster)
	for i, controller := range controllers {
		address, peers := FreeAddress(t), FreeAddress(t)
		proxy := NewProxy(t, address)
		c.Proxies = append(c.Proxies, proxy)
		c.Brokers = append(c.Brokers, launchBroker(t, address, controller, []string{
			fmt.Sprint("node.id=", i+1), "controller.quorum.voters=" + strings.Join(voters, ","),
			fmt.Sprintf("listeners=PLAINTEXT://%s,PEERS://%s,CONTROLLER://%s", address, peers, controller),
			fmt.Sprintf("advertised.listeners=PLAINTEXT://%s,PEERS://%s", proxy.Address, peers),
			"listener.security.protocol.map=PLAINTEXT:PLAINTEXT,PEERS:PLAINTEXT,CONTROLLER:PLAINTEXT", "inter.broker.listener.name=PEERS",
			fmt.Sprint("offsets.topic.replication.factor=", size), "offsets.topic.num.partitions=3",
			fmt.Sprint("transaction.state.log.replication.factor=", size), "transaction.state.log.num.partitions=3",
			fmt.Sprint("transaction.state.log.min.isr=", size/2+1), fmt.Sprint("min.insync.replicas=", size/2+1),
			"broker.session.timeout.ms=4000", "broker.heartbeat.interval.ms=500", "replica.lag.time.max.ms=6000", "auto.leader.rebalance.enable=false",
		}))
	}
	for _, broker := range c.Brokers {
		broker.await(t)
	}
	client, err := kgo.NewClient(kgo.SeedBrokers(c.Addresses()...), kgo.MetadataMinAge(100*time.Millisecond))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	c.admin = kadm.NewClient(client)
	c.AwaitWhole(t)
	return c
}

// Addresses returns those that clients use.
func (c *Cluster) Addresses() (all []string) {
	for _, proxy := range c.Proxies {
		all = append(all, proxy.Address)
	}
	return all
}

// AwaitWhole waits until every broker is back, and every replica in sync.
func (c *Cluster) AwaitWhole(t testing.TB) {
	t.Helper()
	Await(t, "the cluster to be whole", func() bool { return c.IsWhole(t.Context()) })
}

// IsWhole reports whether every broker answers, and every replica is in sync.
func (c *Cluster) IsWhole(ctx context.Context) bool {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	for _, broker := range c.Brokers {
		if !listens(ctx, broker.Address) {
			return false
		}
	}
	metadata, err := c.admin.Metadata(ctx)
	if err != nil || len(metadata.Brokers) < len(c.Brokers) {
		return false
	}
	whole := true
	metadata.Topics.EachPartition(func(p kadm.PartitionDetail) {
		whole = whole && p.Leader >= 0 && len(p.ISR) == len(p.Replicas)
	})
	return whole
}
