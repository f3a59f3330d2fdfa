"""The sweep of QLC+'s library. In a file of its own, it can run beside the other sweep."""

import pytest

from tests.safety import libraries
from tests.safety.sweep import sweep


@pytest.mark.skipif(not libraries.QLC.is_dir(), reason="needs Debian's qlcplus-data")
@pytest.mark.usefixtures("data_dir")  # It needs no data, but is too long for a plain run.
def test_every_qlc_mode_is_lit_and_safe_in_every_preset():
    profiles, faults = sweep(libraries.qlc_cases())
    assert not faults, "\n".join(faults)
    assert profiles >= 1358
