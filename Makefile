# docs/testing.md says what each target is for.
VERSION ?= $(shell git describe --tags --always --dirty)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
HELM_VERSION = v4.3.2
HELM_FOLDER = $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/steinwatch/helm-$(HELM_VERSION)
ON_REAL_SERVERS = go test -tags integration -count=1 -timeout 90m

.PHONY: build dist assets servers services services-down
.PHONY: integration compat chaos mutants deploy-check release-check reproduce verify-limits bench bench-designer bench-detection

build:
	deploy/build $(VERSION) bin

dist:
	deploy/dist $(VERSION) $(PLATFORMS)

# uPlot is committed, so that building needs only Go.
assets:
	cd internal/page && npm install --no-package-lock --ignore-scripts && cd node_modules/uplot && \
		cp dist/uPlot.iife.min.js dist/uPlot.min.css ../../assets && cp LICENSE ../../assets/uPlot.LICENSE

servers:
	internal/testbed/install

services:
	internal/testbed/install services
	internal/testbed/services up

services-down:
	internal/testbed/services down

integration: servers
	$(ON_REAL_SERVERS) -parallel 6 -skip TestChaos/three-brokers ./cmd/processor ./state ./internal/store ./internal/compat

# The releases' promises, on embedded servers. `make integration` checks them on real ones.
compat:
	go test -tags compat -count=1 -timeout 30m ./internal/compat

# MODE names some of the modes of TestChaos, such as one-broker or exactly-once; without it, all run.
chaos: servers
	$(ON_REAL_SERVERS) ./cmd/processor -v -run 'Chaos/$(MODE)' -faults $(or $(FAULTS),200) -seed $(or $(SEED),1)

mutants: servers
	internal/testbed/mutants

deploy-check: servers $(HELM_FOLDER)/helm
	PATH="$(HELM_FOLDER):$$PATH" go test -C deploy/check -count=1 ./...

$(HELM_FOLDER)/helm:
	GOBIN=$(HELM_FOLDER) go install helm.sh/helm/v4/cmd/helm@$(HELM_VERSION)

release-check:
	deploy/check-release

reproduce:
	go test -count=1 ./chart/design -run 'Paper|Peer' -v -full

verify-limits:
	go test -count=1 -timeout 30m ./chart/design -run GiveTheirARL0 -v -full

bench: servers
	$(ON_REAL_SERVERS) ./bench -run '^$$' -benchtime 1x -v -bench '$(or $(MODE),BesideKafkaStreams)'

# Needs R's spc (Debian: r-cran-spc).
bench-designer:
	go test ./chart/design -run '^$$' -bench . -count 3

# The peers' first run takes a quarter of an hour, and is then kept in the user's cache.
bench-detection: build
	bench/detection/install
	go run ./bench/detection --svg docs/outbreaks.svg
