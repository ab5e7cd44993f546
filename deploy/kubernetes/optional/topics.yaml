# Needs Strimzi. For clusters where topics are declared: elsewhere `grosz migrate` creates the same ones.
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.quotes
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 1
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: delete
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.contracts
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 12
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: delete
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.readings
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 12
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: delete
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.prices
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 1
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: compact
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.invoices
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 12
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    retention.ms: -1 # A restored database learns from this topic which numbers are taken.
    retention.bytes: -1
    cleanup.policy: delete
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.notifications
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 12
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: delete
---
apiVersion: kafka.strimzi.io/v1
kind: KafkaTopic
metadata:
  name: billing.rejected
  labels: {strimzi.io/cluster: kafka}
spec:
  partitions: 1
  replicas: 3
  config:
    min.insync.replicas: 2
    max.message.bytes: 4194304
    cleanup.policy: delete
