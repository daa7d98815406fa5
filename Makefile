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
