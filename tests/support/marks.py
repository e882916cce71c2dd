import pytest

# For a test whose outcome cannot depend on the kind of store.
embedded_only = pytest.mark.parametrize("settings", ["sqlite"], indirect=True)
