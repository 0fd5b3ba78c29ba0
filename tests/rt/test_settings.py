from datetime import timedelta

import pytest

from rt import settings
from storage.errors import StartupError

GOOD = {
    "DATABASE_URL": "postgresql://127.0.0.1/spotter",
    "REDIS_URL": "redis://127.0.0.1",
    "SECRET_KEY": "k" * 32,
    "PUBLIC_BASE_URL": "https://a.example.com, https://b.example.com/",
    "MAIL_URL": "smtp://127.0.0.1:2525",
}


@pytest.mark.parametrize("name", GOOD)
def test_a_missing_setting_is_named_with_its_fix(name):
    with pytest.raises(StartupError, match=f"{name} is missing. Set it to "):
        settings.load({**GOOD, name: ""})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SECRET_KEY", "too-short-secret"),
        ("PORT", "eighty"),
        ("PORT", "70000"),
        ("DPOP_ENABLED", "maybe"),
        ("PUBLIC_BASE_URL", "a.example.org"),
        ("PUBLIC_BASE_URL", "https://a.example.org/api"),
        ("PUBLIC_BASE_URL", "https://a.example.org:port"),
        ("DATABASE_URL", "mysql://user:secret@host/db"),
        ("CHAT_TTL", "soon"),
    ],
)
def test_a_bad_setting_is_named_but_not_repeated(name, value):
    with pytest.raises(StartupError, match=f"{name} is not valid. Set it to ") as caught:
        settings.load({**GOOD, name: value})
    assert value not in str(caught.value)


@pytest.mark.parametrize(
    ("text", "hours"), [("24h", 24), ("PT24H", 24), ("5400", 1.5), ("2d", 48), ("off", None)]
)
def test_durations(text, hours):
    assert settings.load({**GOOD, "CHAT_TTL": text}).chat_ttl == (hours and timedelta(hours=hours))


def test_the_environment_wins_over_the_file(tmp_path, monkeypatch):
    (tmp_path / ".env").write_text("PORT=1\nHOST=from-file\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PORT", "2")
    monkeypatch.delenv("HOST", raising=False)
    loaded = settings.load({**settings.environment(), **GOOD, "DEV_FOLDER": "/tmp"})
    assert (loaded.port, loaded.host, loaded.dev_folder) == (2, "from-file", None)
