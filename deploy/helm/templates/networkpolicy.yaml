{{- with .Values.networkPolicy }}{{ if .enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "steinwatch.metadata" (list $) | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "steinwatch.release" $ | nindent 6 }}
  policyTypes: [Ingress{{ if .egress }}, Egress{{ end }}]
  ingress:
    - from: {{ default (list (dict "podSelector" dict)) .from | toJson }}
      ports: [{port: http}]
  {{- with .egress }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}{{ end }}
