# Each replica is a venue of its own, with its own volume: bxsim-0.bxsim, bxsim-1.bxsim and so on.
# docs/sandbox.md has the steps.
apiVersion: v1
kind: Service
metadata:
  name: bxsim
spec:
  clusterIP: None # a client must come back to the same venue, so nothing may balance among them
  selector:
    app.kubernetes.io/name: bxsim
  ports:
    - { name: otto, port: 9100 }
    - { name: sqf, port: 9101 }
    - { name: top, port: 9102 }
    - { name: depth, port: 9103 }
    - { name: fix, port: 9104 }
    - { name: drop, port: 9105 }
    - { name: cti, port: 9106 }
    - { name: top-glimpse, port: 9107 }
    - { name: depth-glimpse, port: 9108 }
    - { name: http, port: 9180 }
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: bxsim
spec:
  serviceName: bxsim
  replicas: 1
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app.kubernetes.io/name: bxsim
  template:
    metadata:
      labels:
        app.kubernetes.io/name: bxsim
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: bxsim
          image: bxsim # the name under which your cluster can pull it
          imagePullPolicy: IfNotPresent
          env:
            - name: BXSIM_TOKEN
              valueFrom:
                secretKeyRef: { name: bxsim, key: token }
          ports:
            - { name: otto, containerPort: 9100 }
            - { name: sqf, containerPort: 9101 }
            - { name: top, containerPort: 9102 }
            - { name: depth, containerPort: 9103 }
            - { name: fix, containerPort: 9104 }
            - { name: drop, containerPort: 9105 }
            - { name: cti, containerPort: 9106 }
            - { name: top-glimpse, containerPort: 9107 }
            - { name: depth-glimpse, containerPort: 9108 }
            - { name: http, containerPort: 9180 }
          # The ports open only when the day has been recovered, which may take ten minutes.
          startupProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 2
            failureThreshold: 300
          readinessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: { path: /healthz, port: http }
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          resources:
            requests: { cpu: 100m, memory: 256Mi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
          volumeMounts:
            - { name: data, mountPath: /data }
            - { name: scratch, mountPath: /tmp }
      volumes:
        - { name: scratch, emptyDir: {} }
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: { storage: 2Gi }
