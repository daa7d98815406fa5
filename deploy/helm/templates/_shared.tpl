{{- define "steinwatch.name" -}}
{{ ternary .Release.Name (printf "%s-steinwatch" .Release.Name) (contains "steinwatch" .Release.Name) | trunc 53 | trimSuffix "-" }}
{{- end }}

{{- define "steinwatch.release" -}}
app.kubernetes.io/name: steinwatch
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "steinwatch.selector" -}}
{{ include "steinwatch.release" . }}
app.kubernetes.io/component: processor
{{- end }}

{{/* An object's metadata. Takes the context, and any more labels. */}}
{{- define "steinwatch.metadata" -}}
{{- $ := first . -}}
name: {{ include "steinwatch.name" $ }}
labels:
  {{- include "steinwatch.selector" $ | nindent 2 }}
  app.kubernetes.io/managed-by: {{ $.Release.Service }}
  {{- with rest . | first }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}

{{- define "steinwatch.config" -}}
{{- if and .Values.designer.enabled .Values.config.limits_table }}
{{- fail "the designer's Job keeps the limits table in Redis: leave out config.limits_table, or set designer.enabled to false" }}
{{- end }}
{{- mergeOverwrite (deepCopy .Values.config) (dict "http" (dict "listen" "0.0.0.0:8080")) | toYaml }}
{{- end }}

{{/* What both pods share. Takes the context and the name of the config's ConfigMap. */}}
{{- define "steinwatch.pod" -}}
{{- $ := first . -}}
automountServiceAccountToken: false
{{- with $.Values.serviceAccountName }}
serviceAccountName: {{ . | quote }}
{{- end }}
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  fsGroup: 65532
  seccompProfile: {type: RuntimeDefault}
imagePullSecrets:
  {{- range $.Values.image.pullSecrets }}
  - name: {{ . | quote }}
  {{- end }}
nodeSelector: {{ toJson $.Values.nodeSelector }}
tolerations: {{ toJson $.Values.tolerations }}
volumes:
  - name: config
    configMap: {name: {{ last . }}}
  {{- range $i, $name := $.Values.secrets }}
  - name: secret-{{ $i }}
    secret: {secretName: {{ quote $name }}, defaultMode: 288}
  {{- end }}
  {{- with $.Values.extraVolumes }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}

{{/* What both containers share. Takes the context and the resources. */}}
{{- define "steinwatch.container" -}}
{{- $ := first . -}}
{{- $limit := (last .).limits.memory -}}
{{- $mebibytes := mul (regexFind "[0-9]+" $limit | atoi) (ternary 1024 1 (hasSuffix "Gi" $limit)) -}}
image: {{ printf "%s:%s" $.Values.image.repository (default $.Chart.AppVersion $.Values.image.tag) | quote }}
imagePullPolicy: {{ $.Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
resources: {{ toJson (last .) }}
env:
  - {name: GOMEMLIMIT, value: {{ div (mul $mebibytes 9) 10 }}MiB}
envFrom:
  {{- range $.Values.envFromSecrets }}
  - secretRef: {name: {{ quote . }}}
  {{- end }}
volumeMounts:
  - {name: config, mountPath: /etc/steinwatch/steinwatch.yaml, subPath: steinwatch.yaml, readOnly: true}
  {{- range $i, $name := $.Values.secrets }}
  - {name: secret-{{ $i }}, mountPath: /etc/steinwatch/secrets/{{ $name }}, readOnly: true}
  {{- end }}
  {{- with $.Values.extraVolumeMounts }}{{ toYaml . | nindent 2 }}{{ end }}
{{- end }}
