import json
import subprocess
import sys

BROKEN_FINALISER = """
from crawler.cli.json_logs import log_as_json
log_as_json()
type("Broken", (), {"__del__": lambda self: 1 / 0})()
"""


def test_a_failure_in_a_finaliser_is_logged_as_json():
    errors = subprocess.run([sys.executable, "-c", BROKEN_FINALISER], capture_output=True).stderr
    assert "ZeroDivisionError" in json.loads(errors)["exc_info"]
