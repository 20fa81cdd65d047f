apiVersion: 1
providers:
  - name: polarstream
    type: file
    folder: polarstream
    # A change made in Grafana would be lost at the next update; "Save as" keeps one.
    allowUiUpdates: false
    options:
      path: /etc/grafana/dashboards
