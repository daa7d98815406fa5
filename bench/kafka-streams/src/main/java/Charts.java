import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;

/** The ewma and abc-log charts at lambda 0.1, with episodes that resolve after 10 points inside. */
final class Charts extends ContextualProcessor<Bytes, byte[], Bytes, byte[]> {
  static final String STORE = "states";

  private static final double LAMBDA = 0.1;
  private static final int RESOLVE_AFTER = 10;
  private static final String[] NAMES = {"ewma", "abc-log"};
  // A state is n, the averages A, B and C, and for each chart the side it fires on and its points inside.
  private static final int N = 0, A = 8, B = 16, C = 24, SIDE = 32, INSIDE = 34, SIZE = 36;
  private static final double[] LOGS = java.util.stream.IntStream.range(0, 256).mapToDouble(Math::log).toArray();
  private static final JsonFactory JSON = new JsonFactory();

  private final double[] design;
  private final byte[] start;
  private KeyValueStore<Bytes, byte[]> states;
  private long count;
  private String time;

  Charts(double[] design) {
    this.design = design;
    double mu0 = design[0], b = 0, probability = Math.exp(-mu0);
    for (int x = 0; x < 200; probability *= mu0 / ++x) b += probability * Math.log(x + 1);
    start = ByteBuffer.allocate(SIZE).putDouble(A, mu0 * b).putDouble(B, b).putDouble(C, mu0).array();
  }

  @Override
  public void init(ProcessorContext<Bytes, byte[]> context) {
    super.init(context);
    states = context.getStateStore(STORE);
  }

  @Override
  public void process(Record<Bytes, byte[]> event) {
    try {
      parse(event.value());
      byte[] stored = states.get(event.key());
      var state = ByteBuffer.wrap((stored == null ? start : stored).clone());
      state.putLong(N, state.getLong(N) + 1);
      double a = smooth(state, A, count == 0 ? 0 : count * log(count));
      double b = smooth(state, B, log(count + 1));
      double c = smooth(state, C, count);
      follow(event, state, 0, c);
      follow(event, state, 1, a / (b * c));
      states.put(event.key(), state.array());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void parse(byte[] value) throws IOException {
    try (JsonParser parser = JSON.createParser(value)) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String name = parser.currentName();
        parser.nextToken();
        switch (name) {
          case "count" -> count = parser.getLongValue();
          case "time" -> time = parser.getText();
          default -> parser.skipChildren();
        }
      }
    }
  }

  private static double log(long x) {
    return x < LOGS.length ? LOGS[(int) x] : Math.log(x);
  }

  private static double smooth(ByteBuffer state, int at, double x) {
    double average = LAMBDA * x + (1 - LAMBDA) * state.getDouble(at);
    state.putDouble(at, average);
    return average;
  }

  private void follow(Record<Bytes, byte[]> event, ByteBuffer state, int chart, double statistic) throws IOException {
    int beyond = statistic > design[2 + 2 * chart] ? 1 : statistic < design[1 + 2 * chart] ? -1 : 0;
    int side = state.get(SIDE + chart), inside = beyond == 0 && side != 0 ? state.get(INSIDE + chart) + 1 : 0;
    if (side != 0 && (beyond == -side || inside == RESOLVE_AFTER)) {
      raise(event, state, chart, "resolved", side, statistic);
      side = 0;
    }
    if (side == 0 && beyond != 0) {
      side = beyond;
      raise(event, state, chart, "firing", side, statistic);
    }
    state.put(SIDE + chart, (byte) side).put(INSIDE + chart, (byte) inside);
  }

  private void raise(Record<Bytes, byte[]> event, ByteBuffer state, int chart, String status, int side, double statistic) throws IOException {
    var alarm = new ByteArrayOutputStream();
    try (JsonGenerator out = JSON.createGenerator(alarm)) {
      out.writeStartObject();
      out.writeStringField("process", new String(event.key().get(), StandardCharsets.UTF_8));
      out.writeStringField("chart", NAMES[chart]);
      out.writeStringField("status", status);
      out.writeStringField("direction", side > 0 ? "above" : "below");
      out.writeNumberField("n", state.getLong(N));
      out.writeStringField("time", time);
      out.writeNumberField("count", count);
      out.writeNumberField("statistic", statistic);
      out.writeEndObject();
    }
    context().forward(event.withValue(alarm.toByteArray()));
  }
}
