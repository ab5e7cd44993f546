# Run it to its end before the workers of a new release or rulebook: `kubectl create -f` makes a new Job each time.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: grosz-migrate-
spec:
  backoffLimit: 4
  ttlSecondsAfterFinished: 86400
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: grosz
          image: grosz:0.2.0
          args: [migrate]
          envFrom:
            - configMapRef: {name: grosz}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 512Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: scratch, mountPath: /tmp}
            - {name: rulebook, mountPath: /etc/grosz/rulebook, readOnly: true}
            - {name: secrets, mountPath: /etc/grosz/secrets, readOnly: true}
      volumes:
        - {name: scratch, emptyDir: {sizeLimit: 64Mi}}
        - {name: rulebook, configMap: {name: grosz-rulebook}}
        - {name: secrets, secret: {secretName: grosz}}
