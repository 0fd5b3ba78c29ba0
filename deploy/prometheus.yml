# For a Prometheus on the network of compose.yaml. See docs/monitoring.md.

global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - prometheus-alerts.yml

scrape_configs:
  - job_name: spotter
    authorization:
      # Holds the nodes' METRICS_TOKEN.
      credentials_file: /etc/prometheus/spotter-token
    static_configs:
      - targets: ["node1:8000", "node2:8000"]
