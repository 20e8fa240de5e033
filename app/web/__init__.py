"""The page and the API's docs. Both work without the internet, and use only the public API."""
