{{- with .Values.serviceMonitor }}{{ if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata: {{- include "steinwatch.metadata" (list $ .labels) | nindent 2 }}
spec:
  selector:
    matchLabels: {{- include "steinwatch.selector" $ | nindent 6 }}
  endpoints: [{port: http, path: /metrics, interval: {{ .interval }}}]
{{- end }}{{ end }}
{{- with .Values.prometheusRule }}{{ if .enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata: {{- include "steinwatch.metadata" (list $ .labels) | nindent 2 }}
spec: {{- $.Files.Get "files/rules.yaml" | nindent 2 }}
{{- end }}{{ end }}
{{- with .Values.dashboard }}{{ if .enabled }}
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "steinwatch.name" $ }}-dashboard
  labels: {{- merge (include "steinwatch.release" $ | fromYaml) .labels | toYaml | nindent 4 }}
data:
  steinwatch.json: | {{- $.Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}{{ end }}
