apiVersion: v2
name: steinwatch
description: Control charts for streams of counts, from Kafka to on-call
type: application
version: 0.1.0
appVersion: dev
kubeVersion: ">=1.25.0-0"
