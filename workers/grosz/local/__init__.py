"""The embedded Apache Kafka and PostgreSQL: the real servers, run as child processes.

What always holds:

- They listen on loopback only, and what they acknowledge has been flushed to disk.
- They never outlive the process that started them, and never see its terminal's Ctrl-C.
- A data folder has one owner at a time, and survives that owner being killed.
- Nothing is written outside the data folder, the user's cache and temporary folders.
"""

from grosz.local.kafka import Kafka
from grosz.local.postgres import Postgres
from grosz.local.services import LocalServices, broker_password, local_database, local_services, running

__all__ = ["Kafka", "LocalServices", "Postgres", "broker_password", "local_database", "local_services", "running"]
