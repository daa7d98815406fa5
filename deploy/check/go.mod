// A module of its own keeps the Kubernetes types out of the product's dependencies.
module github.com/steinwatch/steinwatch/deploy/check

go 1.26.0
