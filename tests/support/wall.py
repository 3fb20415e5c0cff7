"""Asks a daemon that was started with --http."""
import http.client
import io
import json
import re
import time
from urllib.parse import urlsplit

from PIL import Image

from harness import TIMEOUT_S

MARKUP = '<img src=x onerror="document.title=1">\\" } 1 é'


def eventually(look):
    """The first true result of look(). HTTP has no events to wait on."""
    deadline = time.monotonic() + TIMEOUT_S
    while not (result := look()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return result


class Wall:
    def __init__(self, daemon):
        self.url = re.search(r"the wall is at (\S+)", daemon.log)[1]
        self.address = urlsplit(self.url).hostname, urlsplit(self.url).port

    def ask(self, path, method="GET", **headers):
        """The response, with its `body` read."""
        connection = http.client.HTTPConnection(*self.address, timeout=TIMEOUT_S)
        try:
            connection.request(method, path, headers=headers)
            response = connection.getresponse()
            response.body = response.read()
            return response
        finally:
            connection.close()

    def get(self, path):
        response = self.ask(path)
        assert response.status == 200, response.body
        return response.body

    def panels(self, path="/status.json"):
        return {panel["name"]: panel for panel in json.loads(self.get(path))["panels"]}

    def picture_address(self, panel):
        return self.panels("/wall.json")[panel]["picture"]

    def picture(self, panel):
        address = eventually(lambda: self.picture_address(panel))
        return Image.open(io.BytesIO(self.get(address.lstrip(".")))).convert("RGB")
