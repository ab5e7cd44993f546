# Needs the Prometheus Operator.
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: grosz
spec:
  jobLabel: app.kubernetes.io/name
  selector:
    matchLabels: {app.kubernetes.io/name: grosz}
  podMetricsEndpoints:
    - {port: metrics, path: /metrics, interval: 15s}
