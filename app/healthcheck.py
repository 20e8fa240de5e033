"""The image's health check. It imports nothing heavy, as it runs every few seconds."""

import os
import sys
from http.client import HTTPConnection

if __name__ == "__main__":
    line = HTTPConnection("127.0.0.1", int(os.environ.get("COMMONWATT_PORT") or 8000), timeout=4)
    try:
        line.request("GET", "/health/ready")
        sys.exit(line.getresponse().status != 200)
    except OSError as error:
        sys.exit(f"The service does not answer: {error}")
