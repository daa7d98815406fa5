apiVersion: v1
kind: ConfigMap
metadata: {{- include "steinwatch.metadata" (list .) | nindent 2 }}
data:
  steinwatch.yaml: | {{- include "steinwatch.config" . | nindent 4 }}
---
apiVersion: apps/v1
kind: Deployment
metadata: {{- include "steinwatch.metadata" (list .) | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicas }}
  {{- end }}
  selector:
    matchLabels: {{- include "steinwatch.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "steinwatch.selector" . | nindent 8 }}
      annotations:
        checksum/config: {{ include "steinwatch.config" . | sha256sum | quote }}
        {{- with .Values.podAnnotations }}{{ toYaml . | nindent 8 }}{{ end }}
    spec:
      {{- include "steinwatch.pod" (list . (include "steinwatch.name" .)) | nindent 6 }}
      terminationGracePeriodSeconds: {{ .Values.terminationGracePeriodSeconds }}
      affinity: {{ toJson .Values.affinity }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "steinwatch.selector" . | nindent 14 }}
      containers:
        - name: processor
          command: [processor, run, --config, /etc/steinwatch/steinwatch.yaml]
          {{- include "steinwatch.container" (list . .Values.resources) | nindent 10 }}
          ports: [{name: http, containerPort: 8080}]
          # /healthz asks neither Kafka nor Redis: a restart would mend neither.
          startupProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http}, periodSeconds: 10, timeoutSeconds: 5, failureThreshold: 6}
          readinessProbe: {httpGet: {path: /readyz, port: http}, periodSeconds: 5, timeoutSeconds: 3}
---
apiVersion: v1
kind: Service
metadata: {{- include "steinwatch.metadata" (list .) | nindent 2 }}
spec:
  selector: {{- include "steinwatch.selector" . | nindent 4 }}
  ports: [{name: http, port: 8080, targetPort: http}]
