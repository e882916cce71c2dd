"""The `forager` command, run as a user runs it."""

import json
import os
import subprocess
import sys
from pathlib import Path


class Command:
    def __init__(self, settings):
        fields = settings.model_dump(exclude_defaults=True)
        self.env = os.environ | {f"FORAGER_{k.upper()}": str(v) for k, v in fields.items()}
        self.path = Path(sys.executable).with_name("forager")
        self.started = []

    def start(self, *args, **options):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
        process = subprocess.Popen(
            [self.path, *map(str, args)], env=self.env, start_new_session=True, **pipes | options
        )
        self.started.append(process)
        return process

    def __call__(self, *args):
        process = self.start(*args)
        stdout, stderr = process.communicate()
        return subprocess.CompletedProcess(args, process.returncode, stdout, stderr)

    def newest(self):
        return json.loads(self("list", "--json").stdout)[0]


def goal_urls(output):
    return [json.loads(line)["url"] for line in output.splitlines()]
