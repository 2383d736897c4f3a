# Soaks the built-in scenarios on four pods. It needs the image from Dockerfile
# and a ReadWriteMany claim named chaos-soak. See docs/soak.md.
apiVersion: batch/v1
kind: Job
metadata:
  generateName: chaos-soak-
spec:
  completionMode: Indexed
  completions: 4
  parallelism: 4
  # A pod that is evicted or killed resumes from its journal.
  backoffLimitPerIndex: 3
  podFailurePolicy:
    rules:
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
            status: "True"
      # These are answers, which a retry would not change.
      - action: FailIndex
        onExitCodes:
          containerName: soak
          operator: In
          values: [1, 2, 3]
  template:
    spec:
      restartPolicy: Never
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
      containers:
        - name: soak
          image: chaos
          args:
            - soak
            - --duration=1h
            - --workers=2
            - --shard=$(JOB_COMPLETION_INDEX)/4
            - --out=/soak/$(JOB_NAME)/shard-$(JOB_COMPLETION_INDEX)
          env:
            - name: JOB_NAME
              valueFrom:
                fieldRef:
                  fieldPath: metadata.labels['batch.kubernetes.io/job-name']
            - name: JOB_COMPLETION_INDEX
              valueFrom:
                fieldRef:
                  fieldPath: metadata.annotations['batch.kubernetes.io/job-completion-index']
          resources:
            requests: {cpu: "2", memory: 512Mi}
            limits: {memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
          volumeMounts:
            - name: results
              mountPath: /soak
      volumes:
        - name: results
          persistentVolumeClaim:
            claimName: chaos-soak
