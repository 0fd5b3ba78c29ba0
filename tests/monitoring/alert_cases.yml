# For each alert, series that must fire it and no other. Values are a minute apart.

SpotterDown:
  up{job="spotter", instance="a"}: _x30
SpotterNodeDown:
  up{job="spotter", instance="b"}: 0x30
SpotterCallsFailing:
  spotter_operation_errors_total{operation="chat:send", code="unavailable"}: 0+60x30
SpotterUnexpectedErrors:
  spotter_unexpected_errors_total{instance="a"}: 0x25 1x5
SpotterCallsSlow:
  spotter_operation_seconds_bucket{le="1"}: 0+300x30
SpotterSheddingLoad:
  spotter_requests_shed_total{instance="a"}: 0+5x30
SpotterNodeBusy:
  spotter_loop_lag_seconds_bucket{instance="a", le="0.1"}: 0+300x30
SpotterPasswordGuessing:
  spotter_wrong_guesses_total{kind="password"}: 0+100x30
SpotterDatabaseDown:
  spotter_database_up{instance="a"}: 0x30
  # What it last saw says nothing about the workers now.
  spotter_worker_silence_seconds{instance="a"}: 900x30
  spotter_job_wait_seconds{instance="a"}: 900x30
  spotter_job_backlog{instance="a", state="failed"}: 1x30
SpotterPoolExhausted:
  spotter_pool_wait_seconds_bucket{instance="a", le="0.1"}: 0+300x30
SpotterCommitsLost:
  spotter_last_loss_timestamp_seconds{instance="a"}: 1200x30
SpotterReplicaUnused:
  spotter_replica_reads_total{outcome="behind"}: 0+900x30
SpotterRedisDown:
  spotter_bus_up{instance="a"}: 0x30
SpotterBusLosingEvents:
  spotter_gaps_filled_total{instance="a"}: 0+100x30
SpotterNoWorker:
  spotter_worker_silence_seconds{instance="a"}: 0+60x30
SpotterJobsLate:
  spotter_job_wait_seconds{instance="a"}: 0+60x30
SpotterJobsFailed:
  spotter_job_backlog{instance="a", state="failed"}: 1x30

# What each case starts from. It fires nothing.
healthy:
  up{job="spotter", instance="a"}: 1x30
  spotter_database_up{instance="a"}: 1x10 0 1x18
  spotter_bus_up{instance="a"}: 1x29 0
  spotter_operation_seconds_count{operation="chat:send"}: 0+600x30
  spotter_operation_errors_total{operation="chat:send", code="invalid"}: 0+300x30
  spotter_operation_errors_total{operation="chat:send", code="unavailable"}: 0+1x30
  spotter_unexpected_errors_total{instance="a"}: 3x30
  spotter_requests_shed_total{instance="a"}: 0x28 50 50
  spotter_wrong_guesses_total{kind="password"}: 0+5x30
  spotter_gaps_filled_total{instance="a"}: 0x27 5000x2
  spotter_last_loss_timestamp_seconds{instance="a"}: -3600x30
  spotter_replica_reads_total{outcome="replica"}: 0+600x30
  spotter_replica_reads_total{outcome="behind"}: 0+30x30
  spotter_worker_silence_seconds{instance="a"}: 3x30
  spotter_job_wait_seconds{instance="a"}: 1x30
  spotter_job_backlog{instance="a", state="due"}: 40x30
  spotter_job_backlog{instance="a", state="failed"}: 0x30
  spotter_operation_seconds_bucket{le="1"}: 0+600x30
  spotter_operation_seconds_bucket{le="10"}: 0+600x30
  spotter_operation_seconds_bucket{le="+Inf"}: 0+600x30
  spotter_loop_lag_seconds_bucket{instance="a", le="0.1"}: 0+600x30
  spotter_loop_lag_seconds_bucket{instance="a", le="10"}: 0+600x30
  spotter_loop_lag_seconds_bucket{instance="a", le="+Inf"}: 0+600x30
  spotter_pool_wait_seconds_bucket{instance="a", le="0.1"}: 0+600x30
  spotter_pool_wait_seconds_bucket{instance="a", le="10"}: 0+600x30
  spotter_pool_wait_seconds_bucket{instance="a", le="+Inf"}: 0+600x30
