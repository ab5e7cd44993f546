"""The Kafka topics."""

READINGS = "billing.readings"
QUOTES = "billing.quotes"
CONTRACTS = "billing.contracts"
INPUTS = (QUOTES, CONTRACTS, READINGS)

PRICES = "billing.prices"
INVOICES = "billing.invoices"
NOTIFICATIONS = "billing.notifications"
REJECTED = "billing.rejected"
OUTPUTS = (PRICES, INVOICES, NOTIFICATIONS, REJECTED)
