.PHONY: integration chaos mutants services services-down

# The pipeline's tests again, on real Kafka and real Redis.
integration:
	internal/testbed/install
	go test -tags integration -count=1 -timeout 20m -parallel 6 ./cmd/processor ./state

# 200 seeded faults over more than 5 million events. SEED=N picks another schedule.
chaos:
	internal/testbed/install
	go test -tags integration -count=1 -timeout 60m ./cmd/processor -v -run Chaos -faults 200 -seed $(or $(SEED),1)

# Shows that the tests notice when the fence or the outbox is taken out.
mutants:
	internal/testbed/install
	internal/testbed/mutants

services:
	internal/testbed/install
	internal/testbed/services up

services-down:
	internal/testbed/services down

.PHONY: reproduce verify-limits

# Every run length and limit of the paper, and those of R's spc.
reproduce:
	go test -count=1 ./chart/design -run 'Paper|Peer' -v -full

# Designed and interpolated limits against an independent simulation.
verify-limits:
	go test -count=1 -timeout 30m ./chart/design -run GiveTheirARL0 -v -full

.PHONY: bench-designer

# Beside a plain loop, and beside R's spc (Debian: r-cran-spc).
bench-designer:
	go test ./chart/design -run '^$$' -bench . -count 3

.PHONY: assets

# uPlot is committed, so that building needs only Go.
assets:
	cd internal/page && npm install --no-package-lock --ignore-scripts && cd node_modules/uplot && \
		cp dist/uPlot.iife.min.js dist/uPlot.min.css ../../assets && cp LICENSE ../../assets/uPlot.LICENSE

.PHONY: bench

# Beside Kafka Streams. MODE=Learned, Million, Latency, Replicas or Replay measures that instead.
bench:
	internal/testbed/install
	go test -tags integration -timeout 60m ./bench -run '^$$' -benchtime 1x -v -bench '$(or $(MODE),BesideKafkaStreams)'
