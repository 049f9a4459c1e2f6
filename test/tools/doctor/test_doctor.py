import json

import pytest

from support.made_bags import drive, fix, image, odom, write_bag
from tsr_common.camera import CameraParameters
from tsr_tools.configuration import Configuration
from tsr_tools.doctor import installation
from tsr_tools.doctor.coverage import check_map
from tsr_tools.doctor.recorded import check_recording
from tsr_tools.recordings import RecordingOptions, open_recording
from tsr_tools.wiring import STAGE_NAMES


def examined(path, **camera):
    findings = check_recording(path, RecordingOptions(), CameraParameters(**camera), 5, [])
    return "\n".join(str(finding) for finding in findings if finding.level != "ok")


def test_a_good_drive_gives_no_complaint(shared):
    assert examined(shared / "drives" / "kitti_0930_0016") == ""


def test_each_fault_of_a_bag_comes_with_its_remedy(tmp_path):
    messages = []
    for t in (n / 4 for n in range(16)):
        messages += [image(t), fix(t + 18, float("nan") if t < 1 else 49, received=t), odom(t, 120)]
    report = examined(write_bag(tmp_path / "bag", messages))
    for fault, remedy in [
        ("/fix: on another clock", "synchronise"),
        ("/image at 4.0 Hz", "raise it to 8 Hz"),
        ("at 32x24", "width of 640"),
        ("blank", "lens cap"),
        ("no calibration", "camera_calibration"),
        ("no mount", "tsr calibrate"),
        ("4 of 16 positions", "antenna"),
        ("120 m/s", "not km/h"),
    ]:
        assert remedy in report.partition(fault)[2].split("\n")[1], fault


def test_a_mount_at_road_level_is_doubted(tmp_path):
    (tmp_path / "mount.yaml").write_text("mount: {xyz: [1.5, 0, 0]}")
    report = examined(
        write_bag(tmp_path / "bag", drive(3)), calibration=str(tmp_path / "mount.yaml")
    )
    assert "heights count from the road" in report


@pytest.mark.parametrize(
    ("name", "level", "share"),
    [("karlsruhe_0930_0016", "ok", "100%"), ("karlsruhe_0926_0005", "problem", "0%")],
)
def test_map_coverage(shared, name, level, share):
    with open_recording(shared / "drives" / "kitti_0930_0016") as recording:
        finding = check_map(str(shared / "maps" / f"{name}.osm.pbf"), list(recording.fixes()))[-1]
    assert finding.level == level and finding.text.startswith(share)
    assert ("latitude 49.0336" in finding.advice) == (level == "problem")


def test_a_missing_library_and_a_missing_model_are_named(monkeypatch):
    monkeypatch.setattr(installation, "_LIBRARIES", {"no_such_module": "its-package"})
    assert next(installation.check_libraries()).advice == "pip install its-package"
    monkeypatch.setattr(installation, "STAGE_NAMES", ("detector",))
    configuration = Configuration.load(None, {"detector_model": "absent.onnx"})
    finding = next(installation.check_stages(configuration))
    assert finding.level == "problem" and "absent.onnx" in finding.text


@pytest.mark.slow
def test_a_sound_installation_exits_with_0(tsr, shared):
    result = tsr("doctor", "--calibration", shared / "bags/calibration/equidistant_p22021.yaml")
    assert result.returncode == 0, result.stdout + result.stderr
    assert "752x480" in result.stdout and f"stages: {len(STAGE_NAMES)} start" in result.stdout


def test_every_bad_file_is_reported_in_one_go(tsr, tmp_path):
    (tmp_path / "tsr.yaml").write_text("tracker: {feild_of_view: 60}")
    (tmp_path / "camera.yaml").write_text("muont: {xyz: [1, 0, 1]}")
    files = "--config", "tsr.yaml", "--calibration", "camera.yaml", "--map", "absent.osm"
    result = tsr("doctor", "absent.mcap", *files, "--json", cwd=tmp_path)
    findings = map(json.loads, result.stdout.splitlines())
    bad = {f["subject"]: f["text"] for f in findings if f["level"] == "bad input"}
    assert result.returncode == 2 and list(bad) == ["parameters", "calibration", "recording", "map"]
    assert "'field_of_view'" in bad["parameters"] and "'mount'" in bad["calibration"]
