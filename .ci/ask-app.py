"""Asks a running `hivfit app` for its page and for one answer on Kenya.   Usage: ask-app.py ITS_LOG"""

import json
import re
import sys
import time
import urllib.request
from pathlib import Path

deadline = time.monotonic() + 120
while not (started := re.search(r"(http://127\.0\.0\.1:\d+)/\?token=(\S+)\n", Path(sys.argv[1]).read_text())):
    assert time.monotonic() < deadline, "the app did not start"
    time.sleep(0.5)
root, token = started.groups()


def fetch(path: str, question: object = None) -> str:
    headers = {"X-Hivfit-Token": token, "Content-Type": "application/json"}
    request = urllib.request.Request(
        root + path, json.dumps(question).encode() if question else None, headers
    )
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request, timeout=600) as response:
        return response.read().decode()


files = re.findall(r'(?:src|href)="(/[^"]+)"', fetch("/?lang=fr"))
assert len(files) >= 4 and all(map(fetch, files))
change = {"lever": "condom_use", "form": "percent", "level": 80, "start": 2027}
answer = json.loads(
    fetch("/api/answer", {"country": "KEN", "model": "ensemble", "scenario": {"changes": [change]}})
)
assert answer["scenario"]["totals"][0]["numbers"]["median"] > 0 and not answer["alerts"], answer["alerts"]
print("The app answers.")
