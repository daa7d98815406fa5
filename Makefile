.PHONY: integration services services-down

# The pipeline's tests again, on real Kafka and real Redis.
integration:
	internal/testbed/install
	go test -tags integration -count=1 -timeout 10m ./cmd/processor ./state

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
