"""Write the OpenAPI document beside this file: `make openapi`."""

import json
from pathlib import Path

from app.main import app

if __name__ == "__main__":
    text = json.dumps(app.openapi(), indent=2, ensure_ascii=False)
    Path(__file__).with_name("openapi.json").write_text(text + "\n", encoding="utf-8")
