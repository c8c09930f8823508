import pytest

from core.errors import InputError
from dashboard.settings import Settings, read_settings
from tests.fred_server import KEY, OTHER_KEY


def test_arguments_win_over_variables(monkeypatch):
    monkeypatch.setenv("INFLATION_LAB_PORT", "9000")
    monkeypatch.setenv("INFLATION_LAB_OFFLINE", "1")
    monkeypatch.setenv("INFLATION_LAB_HOST", "")
    settings = read_settings(port=8051, offline=None)
    assert (settings.port, settings.offline, settings.host) == (8051, True, "127.0.0.1")
    assert settings.library() is settings.library()
    assert settings.library().offline


@pytest.mark.parametrize("name", ["FRED_API_KEY", "INFLATION_LAB_FRED_API_KEY"])
def test_the_key_comes_from_either_variable_and_stays_secret(monkeypatch, name):
    assert not Settings().library().has_key
    monkeypatch.setenv(name, KEY)
    settings = Settings()
    assert settings.library().has_key
    assert KEY not in repr(settings) + settings.model_dump_json() + repr(settings.library())
    assert Settings(fred_api_key=OTHER_KEY).fred_api_key.get_secret_value() == OTHER_KEY


@pytest.mark.parametrize(
    ("name", "value"),
    [("PORT", "http"), ("PORT", "70000"), ("OFFLINE", "maybe"), ("FRED_CSV_URL", "x")],
)
def test_a_bad_variable_is_named(monkeypatch, name, value):
    monkeypatch.setenv(f"INFLATION_LAB_{name}", value)
    with pytest.raises(InputError, match=f"^INFLATION_LAB_{name} is not valid: [^\n]*unset it.$"):
        read_settings()
