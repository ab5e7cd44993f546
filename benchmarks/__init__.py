"""`python -m benchmarks`: ratios measured side by side in one run, on real Kafka and PostgreSQL."""
