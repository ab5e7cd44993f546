"""Every message that enters or leaves the fleet, as pydantic models.

An input event that parses is well formed in itself; whether its offer exists is for `grosz.billing.admission`.
Stored facts and documents are read back through these models, so a change here may only widen what they accept.
"""

# `parse` knows an input model once its module is imported.
from grosz.events import amendments, arrears, bank, spot, voids  # noqa: F401
