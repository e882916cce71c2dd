import pytest

# For a test whose outcome cannot depend on the kind of store.
embedded_only = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)

# For a test that needs a database with no tables yet.
unmigrated = pytest.mark.parametrize("is_migrated", [False], ids=["empty"])
