"""The service's settings, from COMMONWATT_* environment variables."""

from pydantic import Field, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.core.errors import Fault, InvalidError


class Settings(BaseSettings):
    """Each field is read from the variable of its name, such as COMMONWATT_PORT."""

    model_config = SettingsConfigDict(env_prefix="COMMONWATT_", env_ignore_empty=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)


def read_settings() -> Settings:
    """Read the environment, and name any variable that is wrong."""
    try:
        return Settings()
    except ValidationError as error:
        raise InvalidError.listing(
            Fault("", f"COMMONWATT_{str(detail['loc'][0]).upper()}: {detail['msg']}.")
            for detail in error.errors()
        ) from None
