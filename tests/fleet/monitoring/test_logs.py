import json
import subprocess
import sys

NOISY = """
import logging, sys, threading, warnings
from grosz.fleet.kafka.faust_app import GuardedThread
from grosz.fleet.monitoring import logs
logs.to_stderr()
name = sys.argv[1]
warnings.warn("a library's warning")
logging.getLogger("faust.stream").error("cannot handle %r", name)
GuardedThread.logger.info("Starting...")
thread = threading.Thread(target=int, args=[name])
thread.start()
thread.join()
type("Doomed", (), {"__del__": lambda self: int(name)})()
try:
    int(name)
except ValueError as error:
    logs.warning("step failed", error)
    logging.getLogger("asyncio").exception(f"task failed\\n{name}")
"""


def test_whatever_is_logged_is_a_json_line_that_quotes_no_value():
    said = subprocess.run([sys.executable, "-c", NOISY, "Odbiorca"], capture_output=True, text=True, check=True).stderr
    lines = [json.loads(line) for line in said.splitlines()]
    assert [line["logger"] for line in lines] == ["py.warnings", "faust.stream", "grosz", "grosz", "grosz", "asyncio"]
    assert [line["error"] for line in lines[2:]] == ["ValueError"] * 4
    assert "Odbiorca" not in said
