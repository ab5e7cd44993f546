# One list, so that the Deployments can share the first one's pod. Those with no `replicas` are left to the autoscaler.
apiVersion: v1
kind: List
items:
  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-core, labels: {app.kubernetes.io/name: grosz}}
    spec:
      replicas: 2
      selector:
        matchLabels: &core {app.kubernetes.io/name: grosz, app.kubernetes.io/component: core}
      template:
        metadata: {labels: *core}
        spec:
          <<: &pod
            terminationGracePeriodSeconds: 30 # A worker takes up to 20 s to finish its batches.
            automountServiceAccountToken: false
            enableServiceLinks: false # A Service named grosz would overwrite GROSZ_PORT.
            securityContext:
              runAsNonRoot: true
              runAsUser: 10001
              runAsGroup: 10001
              fsGroup: 10001
              fsGroupChangePolicy: OnRootMismatch
              seccompProfile: {type: RuntimeDefault}
          volumes: &volumes
            - &scratch {name: scratch, emptyDir: {sizeLimit: 64Mi}}
            - &rulebook {name: rulebook, configMap: {name: grosz-rulebook}}
            - &secrets {name: secrets, secret: {secretName: grosz}}
          containers:
            - <<: &worker
                name: grosz
                image: grosz:0.2.0
                envFrom:
                  - configMapRef: {name: grosz}
                ports:
                  - {name: metrics, containerPort: 9464}
                startupProbe:
                  httpGet: {path: /live, port: metrics}
                  periodSeconds: 2
                  failureThreshold: 60
                livenessProbe:
                  httpGet: {path: /live, port: metrics}
                  periodSeconds: 15
                  timeoutSeconds: 10
                  failureThreshold: 4
                readinessProbe:
                  httpGet: {path: /ready, port: metrics}
                  periodSeconds: 10
                  timeoutSeconds: 5
                securityContext:
                  allowPrivilegeEscalation: false
                  readOnlyRootFilesystem: true
                  capabilities: {drop: [ALL]}
              args: [worker, quotes, clock, relay]
              resources: &light
                requests: {cpu: 250m, memory: 256Mi}
                limits: {memory: 1Gi}
              volumeMounts: &mounts
                - &at-scratch {name: scratch, mountPath: /tmp}
                - &at-rulebook {name: rulebook, mountPath: /etc/grosz/rulebook, readOnly: true}
                - &at-secrets {name: secrets, mountPath: /etc/grosz/secrets, readOnly: true}

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-contracts, labels: {app.kubernetes.io/name: grosz}}
    spec:
      selector:
        matchLabels: &contracts {app.kubernetes.io/name: grosz, app.kubernetes.io/component: contracts}
      template:
        metadata: {labels: *contracts}
        spec:
          <<: *pod
          volumes: *volumes
          containers:
            - <<: *worker
              args: [worker, contracts]
              resources: *light
              volumeMounts: *mounts

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-readings, labels: {app.kubernetes.io/name: grosz}}
    spec:
      selector:
        matchLabels: &readings {app.kubernetes.io/name: grosz, app.kubernetes.io/component: readings}
      template:
        metadata: {labels: *readings}
        spec:
          <<: *pod
          volumes: *volumes
          containers:
            - <<: *worker
              args: [worker, readings]
              resources: &heavy # A worker uses one core at most. Add copies, not cores.
                requests: {cpu: "1", memory: 512Mi}
                limits: {memory: 1Gi}
              volumeMounts: *mounts

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-biller, labels: {app.kubernetes.io/name: grosz}}
    spec:
      selector:
        matchLabels: &biller {app.kubernetes.io/name: grosz, app.kubernetes.io/component: biller}
      template:
        metadata: {labels: *biller}
        spec:
          <<: *pod
          volumes: *volumes
          containers:
            - <<: *worker
              args: [worker, biller]
              resources: *heavy
              volumeMounts: *mounts

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-printer, labels: {app.kubernetes.io/name: grosz}}
    spec:
      selector:
        matchLabels: &printer {app.kubernetes.io/name: grosz, app.kubernetes.io/component: printer}
      template:
        metadata: {labels: *printer}
        spec:
          <<: *pod
          volumes:
            - *scratch
            - *rulebook
            - *secrets
            - {name: documents, persistentVolumeClaim: {claimName: grosz-documents}}
          containers:
            - <<: *worker
              args: [worker, printer]
              resources: *heavy
              volumeMounts:
                - *at-scratch
                - *at-rulebook
                - *at-secrets
                - {name: documents, mountPath: /var/lib/grosz}

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-mailer, labels: {app.kubernetes.io/name: grosz}}
    spec:
      selector:
        matchLabels: &mailer {app.kubernetes.io/name: grosz, app.kubernetes.io/component: mailer}
      template:
        metadata: {labels: *mailer}
        spec:
          <<: *pod
          volumes: *volumes
          containers:
            - <<: *worker
              args: [worker, mailer]
              resources: *light
              volumeMounts: *mounts

  - apiVersion: apps/v1
    kind: Deployment
    metadata: {name: grosz-ksef, labels: {app.kubernetes.io/name: grosz}}
    spec:
      replicas: 2 # One stands by.
      selector:
        matchLabels: &ksef {app.kubernetes.io/name: grosz, app.kubernetes.io/component: ksef}
      template:
        metadata: {labels: *ksef}
        spec:
          <<: *pod
          # Off until you create the ConfigMap and the Secret `grosz-ksef`. No other pod sees the certificates.
          volumes:
            - *scratch
            - *rulebook
            - *secrets
            - {name: ksef, secret: {secretName: grosz-ksef, optional: true}}
          containers:
            - <<: *worker
              args: [worker, ksef]
              envFrom:
                - configMapRef: {name: grosz}
                - configMapRef: {name: grosz-ksef, optional: true}
              resources: *light
              volumeMounts:
                - *at-scratch
                - *at-rulebook
                - *at-secrets
                - {name: ksef, mountPath: /etc/grosz/ksef, readOnly: true}

  - apiVersion: policy/v1
    kind: PodDisruptionBudget
    metadata: {name: grosz-core, labels: {app.kubernetes.io/name: grosz}}
    spec:
      maxUnavailable: 1
      selector: {matchLabels: *core}
