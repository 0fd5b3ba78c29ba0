# `critical` means that users are affected now. A routine failover or restart fires nothing.

groups:
  - name: spotter-nodes
    rules:
      - alert: SpotterDown
        expr: absent(up{job="spotter"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No node answers Prometheus.
          description: If the nodes are running, check that Prometheus sends their METRICS_TOKEN.

      - alert: SpotterNodeDown
        expr: up{job="spotter"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          description: Its phones reconnect to the other nodes. The end of its log says why it stopped.

      - alert: SpotterCallsFailing
        expr: |
          sum(rate(spotter_operation_errors_total{code=~"internal|unavailable"}[5m]))
            / sum(rate(spotter_operation_seconds_count[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls fail through no fault of the app."
          description: The dashboard shows which operations. For `unavailable`, look at Postgres first.

      - alert: SpotterUnexpectedErrors
        expr: sum(increase(spotter_unexpected_errors_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A call or a request met a fault in the server.
          description: Look in Sentry, or in the nodes' logs for "unexpected failure".

      - alert: SpotterCallsSlow
        expr: |
          histogram_quantile(0.95, sum by (le) (rate(spotter_operation_seconds_bucket[5m]))) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: One call in twenty takes more than a second.
          description: Loop lag means too few nodes. Without it, look at Postgres.

      - alert: SpotterSheddingLoad
        expr: rate(spotter_requests_shed_total[2m]) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} keeps turning requests away."
          description: Add nodes, or raise MAX_SOCKETS if this one is full but not busy.

      - alert: SpotterNodeBusy
        expr: histogram_quantile(0.9, rate(spotter_loop_lag_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is short of CPU."
          description: A node uses one core. Add nodes before this one starts to turn requests away.

      - alert: SpotterPasswordGuessing
        expr: sum by (kind) (rate(spotter_wrong_guesses_total[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "More than one wrong {{ $labels.kind }} is tried each second."
          description: Check that RATE_LIMITS is on and TRUSTED_PROXIES is right. Consider reCAPTCHA.

  - name: spotter-stores
    rules:
      - alert: SpotterDatabaseDown
        expr: spotter_database_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write to Postgres."
          description: Postgres is out of reach, read-only or too busy. Phones keep their writes and retry.

      - alert: SpotterPoolExhausted
        expr: histogram_quantile(0.9, rate(spotter_pool_wait_seconds_bucket[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} waits for connections to Postgres."
          description: Raise DATABASE_POOL_SIZE if Postgres has CPU to spare. Otherwise look for slow queries.

      # Not by spotter_failovers_with_loss_total, which stays at 0 when a worker finds the loss first.
      - alert: SpotterCommitsLost
        expr: time() - max(spotter_last_loss_timestamp_seconds) < 3600
        labels: {severity: critical}
        annotations:
          summary: A failover within the last hour may have lost acknowledged writes.
          description: Phones reload by themselves. Repeat recent bans, and use a synchronous standby.

      - alert: SpotterReplicaUnused
        expr: |
          sum(rate(spotter_replica_reads_total{outcome=~"behind|failed"}[5m]))
            / sum(rate(spotter_replica_reads_total[5m])) > 0.5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of the replica's reads fall to the primary."
          description: Answers are still right. Check the replica's lag, and run `spotter doctor`.

      - alert: SpotterRedisDown
        expr: spotter_bus_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} has no Redis that takes writes."
          description: Open sockets still work and nothing is lost, but phones cannot connect.

      - alert: SpotterBusLosingEvents
        expr: sum(rate(spotter_gaps_filled_total[5m])) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Events keep arriving late, from Postgres instead of Redis.
          description: Check that all nodes share one Redis, and its client-output-buffer-limit for pubsub.

  - name: spotter-workers
    rules:
      # A node that has lost Postgres keeps its last figures, so these leave it out.
      - alert: SpotterNoWorker
        expr: max(spotter_worker_silence_seconds and spotter_database_up == 1) > 60
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No worker is running, so no mail or push goes out.
          description: Start `spotter worker`. It must reach Postgres directly, not through a pooler.

      - alert: SpotterJobsLate
        expr: max(spotter_job_wait_seconds and spotter_database_up == 1) > 300
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A job has been due for {{ $value | humanizeDuration }}."
          description: "`spotter admin jobs` shows what is waiting. Add workers if it keeps growing."

      - alert: SpotterJobsFailed
        expr: max(spotter_job_backlog{state="failed"} and on (instance) spotter_database_up == 1) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Jobs have failed for good: {{ $value }}."
          description: "`spotter admin jobs list` gives the causes. Then retry or discard them."
