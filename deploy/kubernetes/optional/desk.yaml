# The billing desk. Put your own addresses here, and create the Secret `grosz-desk` with `oidc-client-secret`.
apiVersion: apps/v1
kind: Deployment
metadata: {name: grosz-desk, labels: {app.kubernetes.io/name: grosz}}
spec:
  replicas: 2
  selector:
    matchLabels: &desk {app.kubernetes.io/name: grosz, app.kubernetes.io/component: desk}
  template:
    metadata: {labels: *desk}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # The Service below would overwrite GROSZ_DESK_PORT.
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: scratch, emptyDir: {sizeLimit: 256Mi}}
        - name: secrets
          secret:
            secretName: grosz
            # It needs no login to Kafka or to the mail server.
            items: [{key: database-password, path: database-password}, {key: ca.pem, path: ca.pem}]
        - {name: login, secret: {secretName: grosz-desk}}
      containers:
        - name: grosz
          image: grosz:0.2.0
          args: [desk, --host=0.0.0.0, --port=8464]
          envFrom:
            - configMapRef: {name: grosz}
          env:
            - {name: GROSZ_DESK_PUBLIC_URL, value: "https://desk.example.com"}
            - {name: GROSZ_DESK_OIDC_ISSUER, value: "https://login.example.com"}
            - {name: GROSZ_DESK_OIDC_CLIENT_ID, value: grosz-desk}
            - {name: GROSZ_DESK_OIDC_CLIENT_SECRET_FILE, value: /etc/grosz/login/oidc-client-secret}
          ports:
            - {name: http, containerPort: 8464}
          startupProbe:
            httpGet: {path: /live, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /live, port: http}
            periodSeconds: 15
            timeoutSeconds: 10
            failureThreshold: 4
          readinessProbe:
            httpGet: {path: /ready, port: http}
            timeoutSeconds: 5
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {memory: 1Gi}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            - {name: secrets, mountPath: /etc/grosz/secrets, readOnly: true}
            - {name: login, mountPath: /etc/grosz/login, readOnly: true}
---
apiVersion: v1
kind: Service
metadata: {name: grosz-desk, labels: {app.kubernetes.io/name: grosz}}
spec:
  selector: {app.kubernetes.io/name: grosz, app.kubernetes.io/component: desk}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata: {name: grosz-desk, labels: {app.kubernetes.io/name: grosz}}
spec:
  tls:
    - {hosts: [desk.example.com], secretName: grosz-desk-tls}
  rules:
    - host: desk.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service: {name: grosz-desk, port: {name: http}}
