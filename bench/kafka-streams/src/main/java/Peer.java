import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.time.Duration;
import java.util.Properties;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.state.Stores;

/**
 * The benchmark's peer. For each line "APPLICATION INPUT OUTPUT" on standard input it stops the
 * application before, and starts another, so that one warm JVM serves every run.
 *
 * <p>Arguments: broker, state folder, mu0, and the lower and upper limits of ewma and of abc-log.
 * The system properties store, threads and cache are there to try other tunings.
 */
public final class Peer {
  public static void main(String[] args) throws Exception {
    double[] design = java.util.Arrays.stream(args, 2, 7).mapToDouble(Double::parseDouble).toArray();
    var orders = new BufferedReader(new InputStreamReader(System.in));
    KafkaStreams running = null;
    for (String order; (order = orders.readLine()) != null; ) {
      if (running != null) running.close(Duration.ofSeconds(30));
      running = null;
      String[] names = order.split(" ");
      if (names.length < 3) {
        System.out.println("stopped " + names[0]);
        continue;
      }
      running = new KafkaStreams(topology(names[1], names[2], design), settings(names[0], args[0], args[1]));
      running.setStateListener((now, before) -> System.out.println(now + " " + names[0]));
      running.start();
    }
    System.exit(0);
  }

  private static Topology topology(String input, String output, double[] design) {
    var store = System.getProperty("store", "memory").equals("memory")
        ? Stores.inMemoryKeyValueStore(Charts.STORE)
        : Stores.persistentKeyValueStore(Charts.STORE);
    var states = Stores.keyValueStoreBuilder(store, Serdes.Bytes(), Serdes.ByteArray());
    if (Boolean.parseBoolean(System.getProperty("cache", "true"))) states.withCachingEnabled();
    return new Topology()
        .addSource("counts", Serdes.Bytes().deserializer(), Serdes.ByteArray().deserializer(), input)
        .addProcessor("charts", () -> new Charts(design), "counts")
        .addStateStore(states, "charts")
        .addSink("alarms", output, Serdes.Bytes().serializer(), Serdes.ByteArray().serializer(), "charts");
  }

  private static Properties settings(String application, String broker, String folder) {
    var p = new Properties();
    p.put("application.id", application);
    p.put("bootstrap.servers", broker);
    p.put("state.dir", folder);
    p.put("processing.guarantee", "exactly_once_v2");
    p.put("num.stream.threads", Integer.getInteger("threads", Runtime.getRuntime().availableProcessors()));
    // Ten times the default under exactly_once_v2, so that the cache spares the changelog most writes.
    p.put("commit.interval.ms", 1000);
    p.put("statestore.cache.max.bytes", 64 << 20);
    p.put("consumer.max.poll.records", 10_000);
    p.put("buffered.records.per.partition", 20_000);
    p.put("consumer.receive.buffer.bytes", 1 << 20);
    p.put("producer.batch.size", 256 << 10);
    return p;
  }
}
