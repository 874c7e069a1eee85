import pytest
from command import Command, springs


@pytest.fixture
def twinleap(tmp_path):
    command = Command(tmp_path)
    command.job(springs())
    yield command
    command.stop_all()
