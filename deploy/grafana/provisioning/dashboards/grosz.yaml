apiVersion: 1
providers:
  - name: grosz
    folder: Grosz
    type: file
    options: {path: /etc/grafana/dashboards}
