# Each alert has an entry in docs/runbook.md. `critical` means that billing has stopped, or that money is about to be lost.
groups:
  - name: grosz-fleet
    rules:
      - alert: GroszRoleMissing
        # The printer and the mailer are optional, so they are missed only for a day after they last ran.
        expr: |
          absent(grosz_role_ready{role="quotes"}) or absent(grosz_role_ready{role="contracts"})
          or absent(grosz_role_ready{role="readings"}) or absent(grosz_role_ready{role="biller"})
          or absent(grosz_role_ready{role="clock"}) or absent(grosz_role_ready{role="relay"})
          or (group by (role) (last_over_time(grosz_role_ready[1d])) unless on (role) grosz_role_ready)
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No {{ $labels.role }} worker is running."

      - alert: GroszRoleNotReady
        expr: max by (role) (grosz_role_ready) == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "No {{ $labels.role }} worker can do its work."

      - alert: GroszStepsFailing
        expr: sum by (role) (rate(grosz_failures_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Steps of the {{ $labels.role }} role keep failing."

      - alert: GroszRulebooksDiffer
        expr: count(group by (rulebook) (grosz_worker_info)) > 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Workers have {{ $value }} different rulebooks."

      - alert: GroszGaugesStale
        expr: |
          time() - max by (part) (grosz_gauges_refreshed_timestamp_seconds) > 300
          or absent(grosz_gauges_refreshed_timestamp_seconds{part="lag"})
          or absent(grosz_gauges_refreshed_timestamp_seconds{part="backlog"})
          or absent(grosz_gauges_refreshed_timestamp_seconds{part="business"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.part }} gauges are not refreshed, so their alerts cannot fire."

      - alert: GroszLagNotFalling
        expr: |
          max by (role, topic) (grosz_lag_messages) > 1000
          and max by (role, topic) (grosz_lag_messages) >= max by (role, topic) (grosz_lag_messages offset 10m)
          and on (role) grosz_role_ready
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.role }} role is not catching up on {{ $labels.topic }}."

      - alert: GroszBillingStalled
        expr: max(grosz_waiting_points_oldest_seconds) > 900 unless sum(rate(grosz_reconciled_points_total[10m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Points are waiting, and none is being billed."

      - alert: GroszBacklogOld
        expr: max(grosz_waiting_points_oldest_seconds) > 6 * 3600 or max(grosz_waiting_contracts_oldest_seconds) > 6 * 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A point or a contract has waited over six hours for a biller."

      - alert: GroszOutboxStuck
        expr: max(grosz_outbox_oldest_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Issued events have waited over five minutes to reach Kafka."

      - alert: GroszEventsRefused
        expr: max(grosz_refused_events) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Kafka refuses issued events: {{ $value }}."

      - alert: GroszInputLost
        expr: max(grosz_open_losses{kind="unread"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "Kafka deleted records unread. Nothing new is billed until a person accepts that."

      - alert: GroszLogWentBack
        expr: max(grosz_open_losses{kind="rewound"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "A partition lost its tail or was replaced. What was not yet read there is gone."

      - alert: GroszOutputMissed
        expr: max(grosz_open_losses{kind="missed"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "Kafka deleted output before a role had read it."

      - alert: GroszBillingDayBehind
        # The longest day has 25 hours.
        expr: time() - max(grosz_billing_day_timestamp_seconds) > 25 * 3600
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The billing day has not turned."

  - name: grosz-billing
    rules:
      - alert: GroszMessagesRejected
        expr: max(grosz_open_rejections) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Rejected messages wait for a person: {{ $value }}."

      - alert: GroszInternalErrors
        expr: max(grosz_held_points{code="internal_error"}) + max(grosz_unreviewed_contracts) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Points or contracts are set aside by a fault: {{ $value }}."

      - alert: GroszRatesMissing
        expr: max by (code) (grosz_held_points{code=~"price_missing|tariff_missing"}) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Points are held with {{ $labels.code }}: {{ $value }}."

      - alert: GroszSpotPricesMissing
        expr: max by (index) (grosz_spot_prices_missing) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Recent days or months with no {{ $labels.index }} price: {{ $value }}."

      - alert: GroszRateEnding
        expr: max by (tariff) (grosz_tariff_end_points) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.tariff }} runs out within 60 days. Points that will be held: {{ $value }}."

      - alert: GroszEventsDatedAhead
        expr: max(grosz_events_dated_ahead) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Events dated over two days ahead, which do not count yet: {{ $value }}."

      - alert: GroszHoldsRising
        expr: max by (code) (grosz_held_points) - max by (code) (grosz_held_points offset 1d) > 100
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} more points are held with {{ $labels.code }} than a day ago."

      - alert: GroszCorrectionsAwaitApproval
        expr: max(grosz_withheld_corrections) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Corrections wait for approval: {{ $value }}."

      - alert: GroszPrintingFailed
        expr: sum(increase(grosz_printed_events_total{result="failed"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "The printer passed over an event that it could not print."

      - alert: GroszMailWaiting
        expr: max(grosz_waiting_mails) and max(grosz_waiting_mails_oldest_seconds) > 900
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The mail server has not taken some mail for over a quarter of an hour. Waiting: {{ $value }}."

      - alert: GroszMailFailing
        expr: |
          sum(increase(grosz_mails_total{result="failed"}[1h])) + (sum(increase(grosz_bounced_mails_total[1h])) or vector(0)) > 10
          > 0.1 * sum(increase(grosz_mails_total[1h]))
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over a tenth of the last hour's mail failed."

  # A customer who is not told a month's price in time pays the lower of it and the month before's.
  # Days left include the billing day, and are rounded for the sake of clock changes.
  - name: grosz-notices
    rules:
      - record: offer:grosz_notice_days_left:min
        expr: round(min by (offer) (grosz_notice_deadline_timestamp_seconds - ignoring (offer) group_left grosz_billing_day_timestamp_seconds) / 86400)

      - alert: GroszPriceNotSet
        expr: |
          offer:grosz_notice_days_left:min <= 5
          and on (offer) grosz_notice_price_missing == 1
          and on (offer) grosz_notice_contracts > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "The next price of {{ $labels.offer }} is not set. Days left to tell it: {{ $value }}."

      - alert: GroszNoticesUnsent
        # With nothing left to review, the unsent are those with no e-mail consent, and no operator can mend that.
        expr: |
          max by (offer) (grosz_notice_contracts{state="unsent"}) > 0
          and on (offer) grosz_notice_price_missing == 0
          and on (offer) offer:grosz_notice_days_left:min <= 5
          and on () (grosz_waiting_contracts_oldest_seconds > 600 or grosz_waiting_sweeps > 0)
        for: 1h
        labels: {severity: critical}
        annotations:
          summary: "Price notices of {{ $labels.offer }} are still unsent: {{ $value }}."

      - alert: GroszNoticesUndelivered
        expr: |
          max by (offer) (grosz_notice_contracts{state="undelivered"}) > 0
          and on (offer) offer:grosz_notice_days_left:min <= 3
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Price notices of {{ $labels.offer }} have no report of delivery: {{ $value }}."

      - alert: GroszNoticesFailed
        expr: max by (offer) (grosz_notice_contracts{state="failed"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Price notices of {{ $labels.offer }} could not be delivered: {{ $value }}."

  # An invoice must be in KSeF by the end of the working day after its date of issue.
  - name: grosz-ksef
    rules:
      - alert: GroszKsefStalled
        expr: max(grosz_ksef_oldest_seconds) > 3600
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A document has waited {{ $value | humanizeDuration }} for its KSeF number."

      - alert: GroszKsefDeadlineNear
        # From 08:00 on the last day.
        expr: round((min(grosz_ksef_deadline_timestamp_seconds) - time()) / 3600) <= 16
        for: 10m
        labels: {severity: critical}
        annotations:
          summary: "A document is not in KSeF. Hours left to register it: {{ $value }}."

      - alert: GroszKsefRefused
        expr: max(grosz_ksef_open_documents{state="refused"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Documents that KSeF will not take: {{ $value }}."

      - alert: GroszKsefLoginRefused
        expr: sum(increase(grosz_ksef_errors_total{kind="login"}[10m])) > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "KSeF refuses the login."

      - alert: GroszKsefCertificateEnding
        expr: floor((min by (use) (grosz_ksef_certificate_end_timestamp_seconds) - time()) / 86400) < 30
        labels: {severity: warning}
        annotations:
          summary: "Days left of the KSeF {{ $labels.use }} certificate: {{ $value }}."

  # A customer whose payment is not on the account is reminded, and then pursued.
  - name: grosz-money
    rules:
      - alert: GroszPaymentsUnmatched
        expr: max(grosz_unmatched_oldest_seconds) / 86400 > 5
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Days for which a payment has waited for a person: {{ $value }}."

      - alert: GroszStatementsStopped
        expr: max(grosz_latest_entry_age_seconds) / 86400 > 6
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Days since the last bank entry: {{ $value }}."

      - alert: GroszMatchingStalled
        expr: max(grosz_waiting_entries) > 0 unless sum(increase(grosz_placed_entries_total[10m])) > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "Bank entries that are not being placed, and that billing waits for: {{ $value }}."
