import base64
import hashlib
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from grosz.errors import GroszError
from grosz.local import jars, maven
from grosz.local.server import quiet

JAR = jars.Jar(hashlib.sha256(b"classes").hexdigest(), "org/sample/1/sample-1.jar")
LOGIN = "Basic " + base64.b64encode(b"sample:p@ss").decode()


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.seen.append((self.path, self.headers["Authorization"]))
        status, body = self.server.answers.pop(0)
        self.send_response(status)
        self.send_header("Location", "/elsewhere")
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("MAVEN_HOME", str(tmp_path))
    monkeypatch.delenv("GROSZ_MAVEN_URL", raising=False)
    (tmp_path / ".m2").mkdir()
    (tmp_path / "conf").mkdir()
    return tmp_path


@pytest.fixture
def mirror(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.seen, server.answers = [], [(200, b"classes")]
        monkeypatch.setenv("GROSZ_MAVEN_URL", f"http://sample:p%40ss@127.0.0.1:{server.server_port}/maven/")
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def fetch(home):
    return jars.fetch([JAR], into=home / "cache", say=quiet)[0].read_bytes()


def write_settings(home, *, mirrors, password="p@ss", folder=".m2"):
    entries = "".join(
        f"<mirror><id>{name}</id><mirrorOf>{pattern}</mirrorOf><url>https://example.com/{name}/</url></mirror>"
        for name, pattern in mirrors.items()
    )
    server = f"<server><id>a</id><username>sample</username><password>{password}</password></server>"
    settings = f'<settings xmlns="urn:sample"><mirrors>{entries}</mirrors><servers>{server}</servers></settings>'
    (home / folder / "settings.xml").write_text(settings)


def test_concurrent_starts_download_a_jar_once(home, mirror):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(fetch, [home] * 4)) == [b"classes"] * 4
    assert mirror.seen == [(f"/maven/{JAR.path}", LOGIN)]


def test_a_damaged_jar_in_the_cache_is_fetched_again(home, mirror):
    (home / "cache").mkdir()
    (home / "cache" / JAR.name).write_bytes(b"class")
    assert fetch(home) == b"classes"


def test_a_jar_with_another_checksum_is_never_kept(home, mirror):
    mirror.answers = [(200, b"tampered")] * 3
    with pytest.raises(GroszError, match="checksum"):
        fetch(home)
    assert list((home / "cache").glob("*.jar*")) == []


def test_a_passing_fault_is_retried(home, mirror):
    mirror.answers.insert(0, (503, b""))
    assert fetch(home) == b"classes"


def test_a_refusal_names_the_jar_and_hides_the_password(home, mirror):
    mirror.answers = [(401, b"")]
    with pytest.raises(GroszError, match=r"sample-1\.jar from http://127\.0\.0\.1:\d+/maven: HTTP Error 401"):
        fetch(home)


def test_credentials_do_not_follow_a_redirect(home, mirror):
    mirror.answers.insert(0, (302, b""))
    fetch(home)
    assert mirror.seen[1] == ("/elsewhere", None)


@pytest.mark.parametrize(
    ("mirrors", "url"),
    [
        ({}, maven.CENTRAL),
        ({"a": "snapshots", "b": "*,!central"}, maven.CENTRAL),
        ({"a": "external:*", "b": "*"}, "https://example.com/a"),
        ({"a": "*", "b": "central"}, "https://example.com/b"),
    ],
)
def test_the_mirror_is_the_one_that_maven_would_choose(home, mirrors, url):
    write_settings(home, mirrors=mirrors)
    assert maven.repository().url == url


def test_the_installations_mirror_serves_unless_the_user_has_one(home):
    write_settings(home, mirrors={"company": "*"}, folder="conf")
    assert maven.repository().url == "https://example.com/company"
    write_settings(home, mirrors={"mine": "*"})
    assert maven.repository().url == "https://example.com/mine"


def test_a_folder_serves_as_the_repository_where_there_is_no_network(home, monkeypatch):
    (home / "my jars" / JAR.path).parent.mkdir(parents=True)
    (home / "my jars" / JAR.path).write_bytes(b"classes")
    monkeypatch.setenv("GROSZ_MAVEN_URL", (home / "my jars").as_uri())
    assert fetch(home) == b"classes"


def test_a_mirror_gets_the_credentials_of_its_server(home, monkeypatch):
    monkeypatch.setenv("MIRROR_PASSWORD", "p@ss")
    write_settings(home, mirrors={"a": "*"}, password="${env.MIRROR_PASSWORD}")
    assert maven.repository().headers == {"Authorization": LOGIN}


@pytest.mark.parametrize(
    ("password", "cause"), [("{c2VjcmV0}", "encrypted"), ("${env.GROSZ_UNSET}", "GROSZ_UNSET"), ("<", "Cannot read")]
)
def test_settings_that_cannot_be_used_are_explained(home, password, cause):
    write_settings(home, mirrors={"a": "*"}, password=password)
    with pytest.raises(GroszError, match=cause):
        maven.repository()
