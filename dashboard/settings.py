"""Settings, from arguments or from INFLATION_LAB_* variables."""

import os
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import platformdirs
from pydantic import AliasChoices, Field, HttpUrl, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

import core
from core.data.default_folder import default_data_dir
from core.errors import InputError
from core.runtime.cluster import cluster_workers
from core.runtime.disk_cache import DiskCache
from core.runtime.work import Workers

if TYPE_CHECKING:
    from core.data.library import Library

PREFIX = "INFLATION_LAB_"
_MOST_WORKERS = 64
_LABELS = {"workers": "number of workers", "memory_mb": "limit on memory"}


def _default_cache_dir() -> Path:
    return platformdirs.user_cache_path("inflation-lab", appauthor=False)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, hide_input_in_errors=True
    )

    offline: bool = False
    data_dir: Path = Field(default_factory=default_data_dir)
    cache_dir: Path = Field(default_factory=_default_cache_dir)
    cache_mb: int = Field(1000, ge=0, le=1_000_000)
    cache_uploads: bool = False
    prepare: bool = True
    workers: int | Literal["auto"] = 1
    memory_mb: int | None = Field(None, ge=1, le=10_000_000)
    host: str = "127.0.0.1"
    port: int = Field(8050, ge=0, le=65535)
    browser: bool = True
    password: SecretStr | None = None
    path_prefix: str = ""
    scheduler: str | None = None
    fred_api_key: SecretStr | None = Field(
        None, validation_alias=AliasChoices(f"{PREFIX}FRED_API_KEY", "fred_api_key")
    )
    fred_api_url: HttpUrl | None = None
    fred_csv_url: HttpUrl | None = None
    bea_url: HttpUrl | None = None
    bls_url: HttpUrl | None = None
    philadelphia_url: HttpUrl | None = None
    cleveland_url: HttpUrl | None = None
    newyork_url: HttpUrl | None = None
    ecb_url: HttpUrl | None = None
    eurostat_url: HttpUrl | None = None
    imf_url: HttpUrl | None = None
    bis_url: HttpUrl | None = None
    # Hourly updates would use up the 25 requests a day that BLS allows.
    update_hours: float | None = Field(None, ge=3, le=8760)

    @field_validator("data_dir", "cache_dir")
    @classmethod
    def _expand_home(cls, path: Path) -> Path:
        return Path(os.path.expanduser(path))

    @field_validator("workers", mode="before")
    @classmethod
    def _a_count_or_auto(cls, workers: object) -> int | str:
        text = str(workers).strip().lower()
        if text not in ("auto", *map(str, range(1, _MOST_WORKERS + 1))):
            raise ValueError(f"it should be a whole number from 1 to {_MOST_WORKERS}, or auto")
        return text if text == "auto" else int(text)

    @field_validator("path_prefix")
    @classmethod
    def _with_one_leading_slash(cls, prefix: str) -> str:
        parts = [part for part in prefix.split("/") if part]
        if not all(re.fullmatch(r"[A-Za-z0-9~][\w.~@-]*", part, re.ASCII) for part in parts):
            raise ValueError("it should be a plain path such as /inflation")
        if parts[:1] == ["assets"]:
            raise ValueError("the dashboard uses /assets itself")
        return "".join(f"/{part}" for part in parts)

    def cluster(self) -> Workers | None:
        """A new connection to the scheduler, if one is set."""
        return None if self.scheduler is None else cluster_workers(self.scheduler)

    def disk_cache(self) -> DiskCache | None:
        if not self.cache_mb:
            return None
        # Not at the top, since it loads numba, which the quick commands do without.
        from core.runtime.code_version import code_version

        version = code_version(Path(core.__file__).parent, Path(__file__).parent)
        folder, size = self.cache_dir.absolute(), self.cache_mb * 2**20
        return DiskCache(folder, size, version, keep_private=self.cache_uploads)

    def library(self) -> "Library":
        """The same library at every call, so that its caches are shared."""
        return self._library

    @cached_property
    def _library(self) -> "Library":
        # Not at the top, since they load pandas, which the front of several workers does without.
        from core.data.library import Library
        from core.data.sources.fred import Fred
        from core.data.sources.publishers import Publishers
        from core.data.sources.service import ADDRESSES

        key = self.fred_api_key.get_secret_value() if self.fred_api_key else None
        api_url, csv_url = (str(url or "") for url in (self.fred_api_url, self.fred_csv_url))
        addresses = {name: str(url) for name in ADDRESSES if (url := getattr(self, f"{name}_url"))}
        publishers = Publishers(Fred(api_url, csv_url), addresses)
        return Library(self.data_dir, offline=self.offline, api_key=key, publishers=publishers)


def read_settings(**given: Any) -> Settings:
    """`given` over the environment, None being "not given". A bad value is an InputError."""
    given = {name: value for name, value in given.items() if value is not None}
    try:
        return Settings(**given)
    except ValidationError as error:
        first = error.errors()[0]
    name = str(first["loc"][0])
    cause = first["msg"].replace("Input", "it", 1).removeprefix("Value error, ")
    if name in given:
        label = _LABELS.get(name, name.replace("_", " "))
        raise InputError(f"The {label} is not valid: {cause}.", name)
    raise InputError(f"{PREFIX}{name.upper()} is not valid: {cause}; correct or unset it.")
