# Needs KEDA, and a Prometheus that scrapes the workers. `threshold` is the backlog for each copy.
# A consumer group has no use for more copies than partitions. With no data, the copies stay as they are.
apiVersion: v1
kind: List
items:
  - apiVersion: keda.sh/v1alpha1
    kind: ScaledObject
    metadata: {name: grosz-readings}
    spec:
      scaleTargetRef: {name: grosz-readings}
      minReplicaCount: 1
      maxReplicaCount: 12
      triggers:
        - type: prometheus
          metadata:
            <<: &prometheus
              serverAddress: http://prometheus-operated.monitoring:9090
              ignoreNullValues: "false"
            query: sum(max by (topic) (grosz_lag_messages{role="readings"}))
            threshold: "200000"

  - apiVersion: keda.sh/v1alpha1
    kind: ScaledObject
    metadata: {name: grosz-contracts}
    spec:
      scaleTargetRef: {name: grosz-contracts}
      minReplicaCount: 1
      maxReplicaCount: 4
      triggers:
        - type: prometheus
          metadata:
            <<: *prometheus
            query: sum(max by (topic) (grosz_lag_messages{role="contracts"}))
            threshold: "50000"

  - apiVersion: keda.sh/v1alpha1
    kind: ScaledObject
    metadata: {name: grosz-printer}
    spec:
      scaleTargetRef: {name: grosz-printer}
      minReplicaCount: 1
      maxReplicaCount: 12
      triggers:
        - type: prometheus
          metadata:
            <<: *prometheus
            query: sum(max by (topic) (grosz_lag_messages{role="printer"}))
            threshold: "5000"

  - apiVersion: keda.sh/v1alpha1
    kind: ScaledObject
    metadata: {name: grosz-mailer}
    spec:
      scaleTargetRef: {name: grosz-mailer}
      minReplicaCount: 1
      maxReplicaCount: 4
      triggers:
        - type: prometheus
          metadata:
            <<: *prometheus
            query: sum(max by (topic) (grosz_lag_messages{role="mailer"}))
            threshold: "5000"

  - apiVersion: keda.sh/v1alpha1
    kind: ScaledObject
    metadata: {name: grosz-biller}
    spec:
      scaleTargetRef: {name: grosz-biller}
      minReplicaCount: 1
      maxReplicaCount: 8
      triggers:
        - type: prometheus
          metadata:
            <<: *prometheus
            query: max(grosz_waiting_points + grosz_waiting_contracts)
            threshold: "50000"
