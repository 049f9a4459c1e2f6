import os

import pytest

from tsr_tools.live.system import stay_on_this_computer, why_no_ros


@pytest.fixture(scope="package", autouse=True)
def real_ros():
    if obstacle := why_no_ros():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(obstacle)
    os.environ["ROS_PYTHON_CHECK_FIELDS"] = "1"
    stay_on_this_computer()
