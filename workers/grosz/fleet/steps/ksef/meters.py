"""What the ksef role counts."""

from math import inf

from prometheus_client import Counter, Gauge

RESULTS = Counter("grosz_ksef_documents", "Documents registered, refused, handed over offline or resent.", ["result"])
SESSIONS = Counter("grosz_ksef_sessions", "Batch sessions opened.")
ERRORS = Counter("grosz_ksef_errors", "Calls to KSeF that failed.", ["kind"])
CERTIFICATE_END = Gauge(
    "grosz_ksef_certificate_end_timestamp_seconds", "When a certificate stops being valid.", ["use"]
)

for _use in ("login", "offline"):
    CERTIFICATE_END.labels(_use).set(inf)
for _result in ("registered", "refused", "offline", "resent"):
    RESULTS.labels(_result)
for _kind in ("unavailable", "throttled", "declined", "login"):
    ERRORS.labels(_kind)
