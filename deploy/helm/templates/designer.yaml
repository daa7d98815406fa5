{{- if .Values.designer.enabled }}
{{- $name := printf "%s-designer" (include "steinwatch.name" .) }}
# The table must be there before a processor starts on a new config, so the Job
# is a hook. A hook runs before the release's own ConfigMap is changed.
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  labels: {{- include "steinwatch.release" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade,pre-rollback
    helm.sh/hook-weight: "-1"
    helm.sh/hook-delete-policy: before-hook-creation
data:
  steinwatch.yaml: | {{- include "steinwatch.config" . | nindent 4 }}
---
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ $name }}
  labels: {{- include "steinwatch.release" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade,pre-rollback
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template:
    metadata:
      labels:
        {{- include "steinwatch.release" . | nindent 8 }}
        app.kubernetes.io/component: designer
    spec:
      {{- include "steinwatch.pod" (list . $name) | nindent 6 }}
      restartPolicy: Never
      containers:
        - name: designer
          command: [designer, build, --config, /etc/steinwatch/steinwatch.yaml]
          {{- include "steinwatch.container" (list . .Values.designer.resources) | nindent 10 }}
{{- end }}
