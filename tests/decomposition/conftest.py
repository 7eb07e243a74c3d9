import pytest


@pytest.fixture(params=["dense", "lanczos"])
def solver(request):
    return request.param
