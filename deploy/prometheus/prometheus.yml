global:
  scrape_interval: 15s
  evaluation_interval: 30s

rule_files: [alerts.yml]

scrape_configs:
  - job_name: grosz
    # Compose answers a service's name with the address of each of its copies.
    dns_sd_configs:
      - names: [core, contracts, readings, biller, printer, mailer, ksef]
        type: A
        port: 9464
        refresh_interval: 15s
