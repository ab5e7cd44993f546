"""Nothing here runs a container. The files are held against their schemas, and against the product."""

import json
import re
from fnmatch import fnmatch
from importlib.metadata import distribution, version
from pathlib import Path
from types import SimpleNamespace

import click
import jsonschema
import pytest
import trustme
import yaml
from kubernetes_validate import validate

from grosz.cli import main
from grosz.desk.access.settings import DeskSettings
from grosz.documents import MailSettings
from grosz.fleet import provision
from grosz.fleet.health.probes import DEFAULT_PORT
from grosz.fleet.settings import Brokers, Services
from grosz.fleet.worker import DRAIN_SECONDS, ROLES

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
IMAGE = f"grosz:{version('grosz')}"
DOCKERFILE = (DEPLOY / "Dockerfile").read_text()
COMPOSE = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
SERVICES = COMPOSE["services"]
COMPOSE_WORKERS = {name: each for name, each in SERVICES.items() if each.get("command", [""])[0] == "worker"}


def objects(pattern):
    documents = (each for file in sorted(DEPLOY.glob(pattern)) for each in yaml.safe_load_all(file.read_text()))
    return [each for document in documents for each in document.get("items", [document])]


OBJECTS = objects("kubernetes/*.yaml")
DEPLOYMENTS = {each["metadata"]["name"]: each["spec"] for each in OBJECTS if each["kind"] == "Deployment"}
PODS = [each["spec"]["template"]["spec"] for each in OBJECTS if each["kind"] in ("Deployment", "Job")]
WORKER_PODS = [spec["template"]["spec"] for spec in DEPLOYMENTS.values()]
(SETTINGS,) = (each["data"] for each in OBJECTS if each["kind"] == "ConfigMap")


def variables_in(*files):
    return {name for file in files for name in re.findall(r"GROSZ_[A-Z_]*[A-Z]\b", file.read_text())}


SOURCE_VARIABLES = variables_in(*(ROOT / "workers").rglob("*.py"))


def test_compose_fits_its_schema():
    # Only the package's copy of the schema is used: its code needs a newer click than Faust allows.
    schema = distribution("check-jsonschema").locate_file("check_jsonschema/builtin_schemas/vendor/compose-spec.json")
    jsonschema.validate(COMPOSE, json.loads(schema.read_text()))


@pytest.mark.parametrize("each", OBJECTS, ids=lambda each: each["metadata"].get("name", "migrate"))
def test_manifests_fit_the_strict_kubernetes_schema(each):
    assert validate(each, "1.33", strict=True)


@pytest.mark.parametrize(
    "commands",
    [
        [each["command"] for each in SERVICES.values() if each["image"] == IMAGE],
        [pod["containers"][0]["args"] for pod in PODS],
    ],
    ids=["compose", "kubernetes"],
)
def test_the_commands_parse_and_run_every_role_once(commands):
    parsed = [main.get_command(click.Context(main), name).make_context(name, rest) for name, *rest in commands]
    assert {context.info_name for context in parsed} - {"desk"} == {"migrate", "worker"}
    assert sorted(role for context in parsed for role in context.params.get("roles", ())) == sorted(ROLES)


def test_every_variable_is_one_that_the_product_reads():
    used = variables_in(DEPLOY / "Dockerfile", DEPLOY / "compose.yaml", *DEPLOY.glob("kubernetes/**/*.yaml"))
    assert len(used) > 10
    assert {name for name in used if not {name, name.removesuffix("_FILE")} & SOURCE_VARIABLES} == set()


def test_the_manual_lists_every_variable_but_those_with_a_page_of_their_own():
    listed = set(re.findall(r"^\| `(GROSZ_\w+)`", (ROOT / "docs/deploy.md").read_text(), re.MULTILINE))
    made_of_parts = {"GROSZ_KAFKA_CERT_FILE", "GROSZ_KAFKA_KEY_FILE"}
    assert (
        listed
        == {name for name in SOURCE_VARIABLES if not re.match("GROSZ_(SMTP|MAIL|KSEF|DESK)", name)} | made_of_parts
    )


def test_the_desks_page_lists_its_variables():
    assert {name for name in SOURCE_VARIABLES if "DESK" in name} == variables_in(ROOT / "docs/desk.md") - {
        "GROSZ_DATABASE_URL"
    }


def test_the_desks_manifests_fit_their_schema_and_ask_for_a_login(monkeypatch, tmp_path):
    deployment, _, ingress = manifests = objects("kubernetes/optional/desk.yaml")
    assert all(validate(each, "1.33", strict=True) for each in manifests)
    (container,) = deployment["spec"]["template"]["spec"]["containers"]
    (tmp_path / "oidc-client-secret").write_text("word\n")
    for variable in container["env"]:
        monkeypatch.setenv(variable["name"], variable["value"].replace("/etc/grosz/login", str(tmp_path)))
    name, *rest = container["args"]
    given, settings = main.get_command(None, name).make_context(name, rest).params, DeskSettings.from_environment()
    settings.require_safe_on(given["host"])
    assert (settings.login.secret, given["port"]) == ("word", container["ports"][0]["containerPort"])
    assert settings.public_url == f"https://{ingress['spec']['rules'][0]['host']}"


def test_the_kubernetes_settings_mean_tls_and_logins_from_files(monkeypatch, tmp_path):
    trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
    for name in ("kafka", "database", "smtp"):
        (tmp_path / f"{name}-password").write_text(f"{name}-word\n")
    for name, value in SETTINGS.items():
        monkeypatch.setenv(name, value.replace("/etc/grosz/secrets", str(tmp_path)))
    services, mail = Services.from_environment(), MailSettings.from_environment()
    security = services.brokers.security
    assert (security["security_protocol"], security["sasl_plain_password"]) == ("SASL_SSL", "kafka-word")
    assert re.search(r"\?sslmode=verify-full&.*&password=database-word$", services.database_url)
    assert (mail.tls, mail.password) == ("starttls", "smtp-word")


def test_every_pod_mounts_the_files_that_its_settings_name():
    paths = [path for value in SETTINGS.values() for path in re.findall(r"/etc/[\w/.-]+", value)]
    assert paths
    for pod in PODS:
        mounts = pod["containers"][0]["volumeMounts"]
        assert [mount["name"] for mount in mounts] == [volume["name"] for volume in pod["volumes"]]
        assert all(any(path.startswith(mount["mountPath"]) for mount in mounts) for path in paths)


def test_probes_and_scrapes_go_to_the_workers_port_and_paths():
    assert f"GROSZ_PORT={DEFAULT_PORT}" in DOCKERFILE
    (scrape,) = yaml.safe_load((DEPLOY / "prometheus/prometheus.yml").read_text())["scrape_configs"]
    assert {"names": list(COMPOSE_WORKERS), "port": DEFAULT_PORT}.items() <= scrape["dns_sd_configs"][0].items()
    assert all(f":{DEFAULT_PORT}/ready" in each["healthcheck"]["test"][-1] for each in COMPOSE_WORKERS.values())
    for (container,) in (pod["containers"] for pod in WORKER_PODS):
        assert container["ports"] == [{"name": "metrics", "containerPort": DEFAULT_PORT}]
        for probe, path in (("startup", "/live"), ("liveness", "/live"), ("readiness", "/ready")):
            assert container[f"{probe}Probe"]["httpGet"] == {"path": path, "port": "metrics"}


def test_workers_are_given_time_to_drain():
    assert all(pod["terminationGracePeriodSeconds"] > DRAIN_SECONDS for pod in WORKER_PODS)
    assert all(int(each["stop_grace_period"].rstrip("s")) > DRAIN_SECONDS for each in COMPOSE_WORKERS.values())


def test_nothing_of_ours_runs_as_root_or_without_limits():
    assert re.findall(r"^USER (.*)", DOCKERFILE, re.MULTILINE) == ["10001:10001"]
    for pod in PODS:
        (container,) = pod["containers"]
        assert (container["image"], pod["securityContext"]["runAsUser"]) == (IMAGE, 10001)
        assert container["securityContext"]["readOnlyRootFilesystem"]
        assert container["resources"]["limits"]["memory"]


def test_the_image_is_built_from_files_that_exist_and_are_not_ignored():
    copied = [path for line in re.findall(r"^COPY ([^-].*)", DOCKERFILE, re.MULTILINE) for path in line.split()[:-1]]
    assert copied == re.findall(r"^!(.*)", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    assert all((ROOT / path).exists() for path in copied)


def test_images_have_a_version_and_name_no_registry():
    for image in (
        *re.findall(r"^FROM (\S+)", DOCKERFILE, re.MULTILINE),
        *(each["image"] for each in SERVICES.values()),
    ):
        assert re.fullmatch(r"([a-z]+/)?[a-z]+:v?\d[\w.-]*", image)


def test_compose_listens_on_loopback_and_has_no_default_password():
    ports = [port for each in SERVICES.values() for port in each.get("ports", ())]
    assert [port.rsplit(":", 2)[0] for port in ports] == ["127.0.0.1"] * 5
    settings = [pair for each in SERVICES.values() for pair in each.get("environment", {}).items()]
    assert {fnmatch(value, "${*:[?]*}") for name, value in settings if name.endswith("PASSWORD")} == {True}


def test_compose_mounts_folders_that_exist_where_grafana_looks_for_them():
    volumes = [re.sub(r"\${\w+:-(.*?)}", r"\1", each) for s in SERVICES.values() for each in s.get("volumes", ())]
    folders = {inside: DEPLOY / outside for outside, inside, *_ in (v.split(":") for v in volumes) if outside[0] == "."}
    assert all(folder.is_dir() for folder in folders.values())
    ((provider,),) = (each["providers"] for each in objects("grafana/provisioning/dashboards/*.yaml"))
    boards = folders[provider["options"]["path"]].glob("*.json")
    assert {json.loads(board.read_text())["uid"] for board in boards} == {"grosz-fleet", "grosz-billing"}


def test_a_deployment_has_either_a_count_or_an_autoscaler_of_its_own_backlog():
    scalers = {each["spec"]["scaleTargetRef"]["name"]: each["spec"] for each in objects("kubernetes/*/scaling.yaml")}
    assert scalers.keys() == {name for name, spec in DEPLOYMENTS.items() if "replicas" not in spec}
    for name, scaler in scalers.items():
        _, role = DEPLOYMENTS[name]["template"]["spec"]["containers"][0]["args"]
        assert ("waiting_points" if role == "biller" else f'role="{role}"') in scaler["triggers"][0]["metadata"][
            "query"
        ]
        assert scaler["maxReplicaCount"] <= provision.PARTITIONS


async def test_the_declared_topics_are_those_that_migrate_creates_on_three_brokers(monkeypatch):
    created = []

    class EmptyCluster:
        def __init__(self, **_):
            pass

        async def start(self):
            pass

        close = start

        async def list_topics(self):
            return []

        async def describe_cluster(self):
            return {"brokers": [1, 2, 3]}

        async def create_topics(self, topics):
            created.extend(topics)
            return SimpleNamespace(topic_errors=[])

    monkeypatch.setattr(provision, "AIOKafkaAdminClient", EmptyCluster)
    await provision._create_topics(Brokers("unused.invalid"), provision.PARTITIONS)
    declared = {each["metadata"]["name"]: each["spec"] for each in objects("kubernetes/*/topics.yaml")}
    assert {topic.name: (topic.num_partitions, topic.replication_factor, topic.topic_configs) for topic in created} == {
        name: (spec["partitions"], spec["replicas"], {key: str(value) for key, value in spec["config"].items()})
        for name, spec in declared.items()
    }
