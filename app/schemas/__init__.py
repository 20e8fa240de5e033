"""Pydantic requests and responses, and the one conversion to and from the core."""
