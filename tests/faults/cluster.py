"""One Kafka broker or three. Workers reach each through a proxy, and the harness and the other brokers directly."""

from grosz.local import Kafka
from grosz.local.ports import HOST, free_port

_CLUSTER_ID = "gGdyb3N6LWZhdWx0cy0wMQ"
_REPLICATED = {
    "offsets.topic.replication.factor": "3",
    "transaction.state.log.replication.factor": "3",
    "transaction.state.log.min.isr": "2",
    "default.replication.factor": "3",
    "min.insync.replicas": "2",
    "broker.heartbeat.interval.ms": "500",
    "broker.session.timeout.ms": "3000",
    "replica.fetch.backoff.ms": "200",
}


def brokers_behind(proxies, folder):
    """A broker for each proxy. Each is a controller too."""
    ports = {node: {"PLAINTEXT": free_port(), "CONTROLLER": free_port()} for node in range(1, len(proxies) + 1)}
    voters = ",".join(f"{node}@{HOST}:{own['CONTROLLER']}" for node, own in ports.items())
    brokers = []
    for (node, own), proxy in zip(ports.items(), proxies, strict=True):
        proxy.server_port = free_port()
        properties = {
            "node.id": str(node),
            "log.flush.interval.messages": str(2**63 - 1),  # A killed process loses nothing that it wrote.
            "controller.quorum.voters": voters,
            "listeners": _listeners(own | {"WORKERS": proxy.server_port}),
            "advertised.listeners": _listeners(own | {"WORKERS": proxy.port}),
            **(_REPLICATED if len(proxies) > 1 else {}),
        }
        brokers.append(_Node(folder / f"kafka-{node}", node, own["PLAINTEXT"], properties))
    return brokers


def _listeners(ports):
    return ",".join(f"{name}://{HOST}:{port}" for name, port in ports.items())


class _Node(Kafka):
    def __init__(self, folder, node, port, properties):
        super().__init__(folder, properties=properties, listeners={"WORKERS": "PLAINTEXT"})
        self.node, self._port = node, port
        (folder / "data").mkdir(parents=True)
        (folder / "data" / "meta.properties").write_text(f"version=1\nnode.id={node}\ncluster.id={_CLUSTER_ID}\n")

    @property
    def brokers(self):
        return f"{HOST}:{self._port}"
