import uuid

import pytest


@pytest.fixture(scope="session", autouse=True)
def never_the_users_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STEPCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(autouse=True)
def cache_folder(never_the_users_cache, tmp_path_factory, monkeypatch):
    """Each test starts with an empty cache, which is made only if it is written to."""
    folder = tmp_path_factory.getbasetemp() / "caches" / uuid.uuid4().hex
    monkeypatch.setenv("STEPCHECK_CACHE_DIR", str(folder))
    return folder
