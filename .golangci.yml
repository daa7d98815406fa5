version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
    - usetesting
    - wastedassign
  settings:
    depguard:
      # The directions of imports. A longer prefix under allow overrides a shorter one under deny.
      rules:
        leaves:
          list-mode: lax
          files: ["${base-path}/internal/leaf/**", "!$test"]
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "a leaf imports nothing of ours"}
        chart:
          list-mode: lax
          files: ["${base-path}/chart/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/internal/leaf
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "chart is a library on its own, over the leaves"}
        config:
          list-mode: lax
          files: ["${base-path}/config/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/internal/event$
            - github.com/steinwatch/steinwatch/internal/leaf
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "config knows only the charts, and what an event is"}
        alerting:
          list-mode: lax
          files: ["${base-path}/alerting/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/post
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "alerting knows only the config, the charts, and how to post"}
        post:
          list-mode: lax
          files: ["${base-path}/internal/post/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/post
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "post knows nothing of what a message means"}
        events:
          list-mode: lax
          files: ["${base-path}/internal/event/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/event
            - github.com/steinwatch/steinwatch/internal/leaf
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "decoding knows nothing of processes or the service"}
        process:
          list-mode: lax
          files: ["${base-path}/internal/process/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/alerting
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/event$
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/process
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "a process's parts are pure, and below its record"}
        state:
          list-mode: lax
          files: ["${base-path}/state/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/alerting
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/process
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "state knows nothing of Kafka or the pipeline"}
        store:
          list-mode: lax
          files: ["${base-path}/internal/store/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/process/paused
            - github.com/steinwatch/steinwatch/state
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "the store knows nothing of Kafka or the pipeline"}
        kafka:
          list-mode: lax
          files: ["${base-path}/internal/kafka/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/leaf
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "internal/kafka knows nothing of what records mean"}
        page:
          list-mode: lax
          files: ["${base-path}/internal/page/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/alerting
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/health
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/process
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "the page draws what it is given"}
        step:
          list-mode: lax
          files: ["${base-path}/pipeline/internal/step/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/alerting
            - github.com/steinwatch/steinwatch/chart
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/event$
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/process
            - github.com/steinwatch/steinwatch/state
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "the step is pure"}
            - {pkg: os, desc: "the step does no I/O"}
            - {pkg: log, desc: "the step does no I/O"}
        partition:
          list-mode: lax
          files: ["${base-path}/pipeline/internal/partition/**", "!$test"]
          allow:
            - github.com/steinwatch/steinwatch/config
            - github.com/steinwatch/steinwatch/internal/kafka
            - github.com/steinwatch/steinwatch/internal/leaf
            - github.com/steinwatch/steinwatch/internal/store
            - github.com/steinwatch/steinwatch/state
          deny:
            - {pkg: github.com/steinwatch/steinwatch, desc: "a partition's life knows nothing of what its worker does"}
        workers:
          list-mode: lax
          files: ["${base-path}/pipeline/internal/**", "!$test"]
          deny:
            - {pkg: github.com/steinwatch/steinwatch/pipeline/internal/stream, desc: "only the wiring in pipeline knows stream"}
            - {pkg: github.com/steinwatch/steinwatch/pipeline/internal/delivery, desc: "only the wiring in pipeline knows delivery"}
            - {pkg: github.com/steinwatch/steinwatch/pipeline/internal/web, desc: "only the wiring in pipeline knows web"}
        no-servers:
          list-mode: lax
          files: ["${base-path}/chart/**", "${base-path}/internal/process/**", "${base-path}/pipeline/internal/step/**", "!$test"]
          deny:
            - {pkg: net, desc: "what is pure talks to no server"}
            - {pkg: os/exec, desc: "what is pure talks to no server"}
            - {pkg: github.com/prometheus, desc: "what is pure has no metrics"}
        redis-client:
          list-mode: lax
          files: ["$all", "!${base-path}/state/**", "!${base-path}/internal/store/**", "!${base-path}/internal/testbed/**", "!${base-path}/internal/embedded/**", "!$test"]
          deny:
            - {pkg: github.com/redis/go-redis, desc: "state and internal/store own all Redis"}
            - {pkg: github.com/alicebob/miniredis, desc: "it belongs to internal/embedded"}
        kafka-clients:
          list-mode: lax
          files: ["$all", "!${base-path}/internal/kafka/**", "!${base-path}/internal/testbed/**", "!${base-path}/internal/embedded/**", "!$test"]
          deny:
            - {pkg: github.com/segmentio/kafka-go, desc: "internal/kafka owns the Kafka clients"}
            - {pkg: github.com/twmb/franz-go/pkg/k, desc: "internal/kafka owns the Kafka clients"}
        commands:
          list-mode: lax
          files: ["$all", "!${base-path}/cmd/**", "!$test"]
          deny:
            - {pkg: github.com/spf13/cobra, desc: "only the commands parse a command line"}
        # The released ReplayOptions.File.AddFlags takes a pflag.FlagSet.
        flags:
          list-mode: lax
          files: ["$all", "!${base-path}/cmd/**", "!${base-path}/internal/event/eventfile/**", "!$test"]
          deny:
            - {pkg: github.com/spf13/pflag, desc: "only the commands parse a command line"}
        test-bed:
          list-mode: lax
          files: ["$all", "!${base-path}/internal/testbed/**", "!$test"]
          deny:
            - {pkg: github.com/steinwatch/steinwatch/internal/testbed, desc: "it is for tests"}
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt, goimports]
  settings:
    goimports:
      local-prefixes: [github.com/steinwatch/steinwatch]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
