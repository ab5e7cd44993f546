# Put your own addresses here. The Secret `grosz` and the ConfigMap `grosz-rulebook` are yours to create.
apiVersion: v1
kind: ConfigMap
metadata:
  name: grosz
data:
  GROSZ_CONFIG: /etc/grosz/rulebook
  GROSZ_KAFKA_BROKERS: kafka.example.com:9093
  GROSZ_KAFKA_USERNAME: grosz
  GROSZ_KAFKA_PASSWORD_FILE: /etc/grosz/secrets/kafka-password
  GROSZ_KAFKA_CA_FILE: /etc/grosz/secrets/ca.pem
  GROSZ_DATABASE_URL: postgresql://grosz@postgres.example.com/grosz?sslmode=verify-full&sslrootcert=/etc/grosz/secrets/ca.pem
  GROSZ_DATABASE_PASSWORD_FILE: /etc/grosz/secrets/database-password
  GROSZ_SMTP_HOST: smtp.example.com
  GROSZ_SMTP_USER: grosz
  GROSZ_SMTP_PASSWORD_FILE: /etc/grosz/secrets/smtp-password
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: grosz-documents
spec:
  accessModes: [ReadWriteMany] # Every printer writes here.
  resources:
    requests: {storage: 100Gi}
