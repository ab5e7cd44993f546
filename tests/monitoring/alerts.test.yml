# For `promtool test rules`. A check with no exp_alerts expects silence.
rule_files: [../../deploy/prometheus/alerts.yml]
evaluation_interval: 5m
tests:
  - name: a role is missed once its last copy has gone, and a printer that never ran is not
    interval: 1m
    input_series:
      - {series: 'grosz_role_ready{role="quotes"}', values: 1x30}
      - {series: 'grosz_role_ready{role="contracts"}', values: 1x30}
      - {series: 'grosz_role_ready{role="readings"}', values: 1x30}
      - {series: 'grosz_role_ready{role="clock"}', values: 1x30}
      - {series: 'grosz_role_ready{role="relay", instance="a"}', values: 1x5 stale}
      - {series: 'grosz_role_ready{role="relay", instance="b"}', values: 1x30}
      - {series: 'grosz_role_ready{role="biller"}', values: 1x10 stale}
      - {series: 'grosz_role_ready{role="mailer"}', values: 1x10 stale}
    alert_rule_test:
      - {alertname: GroszRoleMissing, eval_time: 15m}
      - alertname: GroszRoleMissing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, role: biller}
            exp_annotations: {summary: "No biller worker is running."}
          - exp_labels: {severity: critical, role: mailer}
            exp_annotations: {summary: "No mailer worker is running."}

  - name: one failing copy is a warning, and all of them an outage
    interval: 1m
    input_series:
      - {series: 'grosz_role_ready{role="relay", instance="a"}', values: 0x40}
      - {series: 'grosz_role_ready{role="relay", instance="b"}', values: 1x20 0x20}
      - {series: 'grosz_failures_total{role="relay"}', values: 0+12x40}
      - {series: 'grosz_failures_total{role="clock"}', values: 0 3x40}
    alert_rule_test:
      - {alertname: GroszRoleNotReady, eval_time: 20m}
      - {alertname: GroszStepsFailing, eval_time: 10m}
      - alertname: GroszStepsFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, role: relay}
            exp_annotations: {summary: "Steps of the relay role keep failing."}
      - alertname: GroszRoleNotReady
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: critical, role: relay}
            exp_annotations: {summary: "No relay worker can do its work."}

  - name: an upgrade may take a quarter of an hour
    interval: 1m
    input_series:
      - {series: 'grosz_worker_info{rulebook="old"}', values: 1x30}
      - {series: 'grosz_worker_info{rulebook="new"}', values: 1x30}
    alert_rule_test:
      - {alertname: GroszRulebooksDiffer, eval_time: 10m}
      - alertname: GroszRulebooksDiffer
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Workers have 2 different rulebooks."}

  - name: gauges are stale when no clock refreshes them
    interval: 1m
    input_series:
      - {series: 'grosz_gauges_refreshed_timestamp_seconds{part="lag"}', values: 0x30}
      - {series: 'grosz_gauges_refreshed_timestamp_seconds{part="backlog", instance="a"}', values: 0x30}
      - {series: 'grosz_gauges_refreshed_timestamp_seconds{part="backlog", instance="b"}', values: 0+60x30}
      - {series: 'grosz_gauges_refreshed_timestamp_seconds{part="business"}', values: 0+60x10 stale}
    alert_rule_test:
      - {alertname: GroszGaugesStale, eval_time: 10m}
      - alertname: GroszGaugesStale
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, part: lag}
            exp_annotations: {summary: "The lag gauges are not refreshed, so their alerts cannot fire."}
          - exp_labels: {severity: critical, part: business}
            exp_annotations: {summary: "The business gauges are not refreshed, so their alerts cannot fire."}

  - name: lag is no alarm while it falls, or for a role that is not run
    interval: 1m
    input_series:
      - {series: 'grosz_lag_messages{role="readings", topic="billing.readings"}', values: 5000+100x60}
      - {series: 'grosz_lag_messages{role="contracts", topic="billing.contracts"}', values: 90000-1000x60}
      - {series: 'grosz_lag_messages{role="printer", topic="billing.invoices"}', values: 5000+100x60}
      - {series: 'grosz_role_ready{role="readings"}', values: 1x60}
      - {series: 'grosz_role_ready{role="contracts"}', values: 1x60}
    alert_rule_test:
      - {alertname: GroszLagNotFalling, eval_time: 30m}
      - alertname: GroszLagNotFalling
        eval_time: 45m
        exp_alerts:
          - exp_labels: {severity: warning, role: readings, topic: billing.readings}
            exp_annotations: {summary: "The readings role is not catching up on billing.readings."}

  - name: a long bill run is not a stall until it stops
    interval: 1m
    input_series:
      - {series: 'grosz_waiting_points_oldest_seconds', values: 19000+60x70}
      - {series: 'grosz_reconciled_points_total', values: 0+500x30 15000x40}
    alert_rule_test:
      - {alertname: GroszBillingStalled, eval_time: 30m}
      - {alertname: GroszBacklogOld, eval_time: 30m}
      - alertname: GroszBillingStalled
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Points are waiting, and none is being billed."}
      - alertname: GroszBacklogOld
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A point or a contract has waited over six hours for a biller."}

  - name: the outbox may be a little behind
    interval: 1m
    input_series:
      - {series: 'grosz_outbox_oldest_seconds', values: 200x10 200+60x20}
    alert_rule_test:
      - {alertname: GroszOutboxStuck, eval_time: 10m}
      - alertname: GroszOutboxStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Issued events have waited over five minutes to reach Kafka."}

  - name: each kind of loss has its own alert, from when it is found until it is accepted
    interval: 5m
    input_series:
      - {series: 'grosz_open_losses{kind="unread", instance="a"}', values: 0 1 0 0 0}
      - {series: 'grosz_open_losses{kind="unread", instance="b"}', values: 0 1 0 0 0}
      - {series: 'grosz_open_losses{kind="rewound"}', values: 0 0 2 0 0}
      - {series: 'grosz_open_losses{kind="missed"}', values: 0 0 0 1 0}
    alert_rule_test:
      - {alertname: GroszInputLost, eval_time: 10m}
      - {alertname: GroszLogWentBack, eval_time: 5m}
      - {alertname: GroszOutputMissed, eval_time: 10m}
      - alertname: GroszInputLost
        eval_time: 5m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Kafka deleted records unread. Nothing new is billed until a person accepts that."}
      - alertname: GroszLogWentBack
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A partition lost its tail or was replaced. What was not yet read there is gone."}
      - alertname: GroszOutputMissed
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Kafka deleted output before a role had read it."}

  - name: an event that Kafka keeps refusing is told of
    interval: 1m
    input_series:
      - {series: 'grosz_refused_events', values: 0x10 2x20}
    alert_rule_test:
      - {alertname: GroszEventsRefused, eval_time: 10m}
      - alertname: GroszEventsRefused
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Kafka refuses issued events: 2."}

  - name: a billing day may last 25 hours
    interval: 1m
    input_series:
      - {series: 'grosz_billing_day_timestamp_seconds', values: -86400x90}
    alert_rule_test:
      - {alertname: GroszBillingDayBehind, eval_time: 60m}
      - alertname: GroszBillingDayBehind
        eval_time: 80m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "The billing day has not turned."}

  - name: what waits for a person is counted once, however many clocks report it
    interval: 1m
    input_series:
      - {series: 'grosz_open_rejections{instance="a"}', values: 0x10 2x90}
      - {series: 'grosz_open_rejections{instance="b"}', values: 0x10 2x90}
      - {series: 'grosz_held_points{code="internal_error"}', values: 0x10 1x90}
      - {series: 'grosz_unreviewed_contracts', values: 0x10 2x90}
      - {series: 'grosz_held_points{code="tariff_missing"}', values: 0x10 4x90}
      - {series: 'grosz_held_points{code="no_contract"}', values: 9x100}
      - {series: 'grosz_withheld_corrections', values: 0x10 1500x90}
    alert_rule_test:
      - {alertname: GroszMessagesRejected, eval_time: 10m}
      - {alertname: GroszInternalErrors, eval_time: 10m}
      - {alertname: GroszRatesMissing, eval_time: 65m}
      - {alertname: GroszCorrectionsAwaitApproval, eval_time: 65m}
      - alertname: GroszMessagesRejected
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Rejected messages wait for a person: 2."}
      - alertname: GroszInternalErrors
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Points or contracts are set aside by a fault: 3."}
      - alertname: GroszRatesMissing
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: warning, code: tariff_missing}
            exp_annotations: {summary: "Points are held with tariff_missing: 4."}
      - alertname: GroszCorrectionsAwaitApproval
        eval_time: 75m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Corrections wait for approval: 1500."}

  - name: many holds are no news, and many new ones are
    interval: 5m
    input_series:
      - {series: 'grosz_held_points{code="no_contract"}', values: 5000x320}
      - {series: 'grosz_held_points{code="reading_backwards"}', values: 10x290 310x30}
    alert_rule_test:
      - {alertname: GroszHoldsRising, eval_time: 24h}
      - alertname: GroszHoldsRising
        eval_time: 26h
        exp_alerts:
          - exp_labels: {severity: warning, code: reading_backwards}
            exp_annotations: {summary: "300 more points are held with reading_backwards than a day ago."}

  - name: the first event that cannot be printed is reported
    interval: 1m
    input_series:
      - {series: 'grosz_printed_events_total{result="failed"}', values: 0x10 1x10}
      - {series: 'grosz_printed_events_total{result="printed"}', values: 0+9x20}
    alert_rule_test:
      - {alertname: GroszPrintingFailed, eval_time: 10m}
      - alertname: GroszPrintingFailed
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The printer passed over an event that it could not print."}

  - name: some mail always bounces
    interval: 1m
    input_series:
      - {series: 'grosz_mails_total{result="failed"}', values: 0+2x30 60+100x30}
      - {series: 'grosz_mails_total{result="delivered"}', values: 0+100x60}
    alert_rule_test:
      - {alertname: GroszMailFailing, eval_time: 30m}
      - alertname: GroszMailFailing
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Over a tenth of the last hour's mail failed."}

  - name: mail may wait out greylisting, and no longer
    interval: 1m
    input_series:
      - {series: 'grosz_waiting_mails', values: 3x30}
      - {series: 'grosz_waiting_mails_oldest_seconds', values: 0+60x30}
    alert_rule_test:
      - {alertname: GroszMailWaiting, eval_time: 15m}
      - alertname: GroszMailWaiting
        eval_time: 25m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "The mail server has not taken some mail for over a quarter of an hour. Waiting: 3."}

  - name: a bounce counts as a failure
    interval: 1m
    input_series:
      - {series: 'grosz_mails_total{result="failed"}', values: 0x60}
      - {series: 'grosz_mails_total{result="delivered"}', values: 0+10x60}
      - {series: 'grosz_bounced_mails_total', values: 0+2x60}
    alert_rule_test:
      - alertname: GroszMailFailing
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Over a tenth of the last hour's mail failed."}

  - name: a price is wanted five days ahead, across a clock change, if anyone is owed it
    interval: 1m
    input_series:
      - {series: 'grosz_billing_day_timestamp_seconds', values: 345600x30 432000x60}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="late"}', values: 867600x90}
      - {series: 'grosz_notice_price_missing{offer="late"}', values: 1x90}
      - {series: 'grosz_notice_contracts{offer="late", state="unsent"}', values: 7x90}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="unsold"}', values: 867600x90}
      - {series: 'grosz_notice_price_missing{offer="unsold"}', values: 1x90}
      - {series: 'grosz_notice_contracts{offer="unsold", state="unsent"}', values: 0x90}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="set"}', values: 867600x90}
      - {series: 'grosz_notice_price_missing{offer="set"}', values: 0x90}
      - {series: 'grosz_notice_contracts{offer="set", state="unsent"}', values: 7x90}
    alert_rule_test:
      - {alertname: GroszPriceNotSet, eval_time: 30m}
      - alertname: GroszPriceNotSet
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: critical, offer: late}
            exp_annotations: {summary: "The next price of late is not set. Days left to tell it: 5."}

  - name: unsent notices are an alarm only while contracts wait for a biller
    interval: 1m
    input_series:
      - {series: 'grosz_billing_day_timestamp_seconds', values: 432000x200}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="set"}', values: 864000x200}
      - {series: 'grosz_notice_price_missing{offer="set"}', values: 0x200}
      - {series: 'grosz_notice_contracts{offer="set", state="unsent"}', values: 7x200}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="late"}', values: 864000x200}
      - {series: 'grosz_notice_price_missing{offer="late"}', values: 1x200}
      - {series: 'grosz_notice_contracts{offer="late", state="unsent"}', values: 7x200}
      - {series: 'grosz_waiting_contracts_oldest_seconds', values: 0x70 0+60x130}
      - {series: 'grosz_waiting_sweeps', values: 0x200}
    alert_rule_test:
      - {alertname: GroszNoticesUnsent, eval_time: 70m}
      - alertname: GroszNoticesUnsent
        eval_time: 150m
        exp_alerts:
          - exp_labels: {severity: critical, offer: set}
            exp_annotations: {summary: "Price notices of set are still unsent: 7."}

  - name: a failure is reported at once, and silence in the last three days
    interval: 1m
    input_series:
      - {series: 'grosz_billing_day_timestamp_seconds', values: 518400x70 604800x130}
      - {series: 'grosz_notice_deadline_timestamp_seconds{offer="set"}', values: 864000x200}
      - {series: 'grosz_notice_contracts{offer="set", state="undelivered"}', values: 7x200}
      - {series: 'grosz_notice_contracts{offer="set", state="failed"}', values: 0x20 2x180}
    alert_rule_test:
      - {alertname: GroszNoticesFailed, eval_time: 20m}
      - {alertname: GroszNoticesUndelivered, eval_time: 70m}
      - alertname: GroszNoticesFailed
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning, offer: set}
            exp_annotations: {summary: "Price notices of set could not be delivered: 2."}
      - alertname: GroszNoticesUndelivered
        eval_time: 140m
        exp_alerts:
          - exp_labels: {severity: warning, offer: set}
            exp_annotations: {summary: "Price notices of set have no report of delivery: 7."}

  - name: a wait for KSeF is reported after an hour, and again on the morning of its last day
    interval: 1m
    input_series:
      - {series: 'grosz_ksef_oldest_seconds', values: 0+60x300}
      - {series: 'grosz_ksef_deadline_timestamp_seconds', values: Inf Inf 72000x298}
    alert_rule_test:
      - {alertname: GroszKsefStalled, eval_time: 60m}
      - {alertname: GroszKsefDeadlineNear, eval_time: 0m}
      - {alertname: GroszKsefDeadlineNear, eval_time: 180m}
      - alertname: GroszKsefStalled
        eval_time: 120m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "A document has waited 2h 0m 0s for its KSeF number."}
      - alertname: GroszKsefDeadlineNear
        eval_time: 240m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A document is not in KSeF. Hours left to register it: 16."}

  - name: refusals by KSeF are reported, but not one failed login
    interval: 1m
    input_series:
      - {series: 'grosz_ksef_open_documents{state="waiting"}', values: 9x100}
      - {series: 'grosz_ksef_open_documents{state="refused"}', values: 0x40 2x60}
      - {series: 'grosz_ksef_errors_total{kind="login"}', values: 0x5 1x35 2+1x60}
    alert_rule_test:
      - {alertname: GroszKsefRefused, eval_time: 40m}
      - {alertname: GroszKsefLoginRefused, eval_time: 25m}
      - alertname: GroszKsefRefused
        eval_time: 60m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Documents that KSeF will not take: 2."}
      - alertname: GroszKsefLoginRefused
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "KSeF refuses the login."}

  - name: a certificate's end is told thirty days ahead, and one that is not set has none
    interval: 1m
    input_series:
      - {series: 'grosz_ksef_certificate_end_timestamp_seconds{use="login"}', values: 2595600x100}
      - {series: 'grosz_ksef_certificate_end_timestamp_seconds{use="offline"}', values: Inf+0x100}
    alert_rule_test:
      - {alertname: GroszKsefCertificateEnding, eval_time: 55m}
      - alertname: GroszKsefCertificateEnding
        eval_time: 70m
        exp_alerts:
          - exp_labels: {severity: warning, use: login}
            exp_annotations: {summary: "Days left of the KSeF login certificate: 29."}

  - name: a missing spot price is an alarm after an hour, and two clocks raise one
    interval: 1m
    input_series:
      - {series: 'grosz_spot_prices_missing{index="rce", instance="a"}', values: 0x10 2x90}
      - {series: 'grosz_spot_prices_missing{index="rce", instance="b"}', values: 0x10 2x90}
      - {series: 'grosz_spot_prices_missing{index="sdac", instance="a"}', values: 0x100}
    alert_rule_test:
      - {alertname: GroszSpotPricesMissing, eval_time: 60m}
      - alertname: GroszSpotPricesMissing
        eval_time: 80m
        exp_alerts:
          - exp_labels: {severity: warning, index: rce}
            exp_annotations: {summary: "Recent days or months with no rce price: 2."}

  - name: a rate that runs out is named with its points, and so are events dated ahead
    interval: 1m
    input_series:
      - {series: 'grosz_tariff_end_points{tariff="distribution.national.oze"}', values: 0x10 1200x50}
      - {series: 'grosz_tariff_end_points{tariff="zones.stoen.G12"}', values: 0x60}
      - {series: grosz_events_dated_ahead, values: 0x10 2x50}
    alert_rule_test:
      - {alertname: GroszRateEnding, eval_time: 5m}
      - {alertname: GroszEventsDatedAhead, eval_time: 20m}
      - alertname: GroszRateEnding
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, tariff: distribution.national.oze}
            exp_annotations: {summary: "distribution.national.oze runs out within 60 days. Points that will be held: 1200."}
      - alertname: GroszEventsDatedAhead
        eval_time: 40m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Events dated over two days ahead, which do not count yet: 2."}

  - name: money that waits, statements that stop and matching that stalls
    interval: 1m
    input_series:
      - {series: grosz_unmatched_oldest_seconds, values: 432000x20 518400x40}
      - {series: grosz_latest_entry_age_seconds, values: 518400x20 604800x40}
      - {series: grosz_waiting_entries, values: 7x60}
      - {series: 'grosz_placed_entries_total{result="booked"}', values: 0+5x20 100x40}
    alert_rule_test:
      - {alertname: GroszPaymentsUnmatched, eval_time: 20m}
      - {alertname: GroszStatementsStopped, eval_time: 20m}
      - {alertname: GroszMatchingStalled, eval_time: 20m}
      - alertname: GroszPaymentsUnmatched
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Days for which a payment has waited for a person: 6."}
      - alertname: GroszStatementsStopped
        eval_time: 50m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Days since the last bank entry: 7."}
      - alertname: GroszMatchingStalled
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "Bank entries that are not being placed, and that billing waits for: 7."}
