import json


def test_a_bad_file_is_named_and_the_others_are_still_read(tsr, shared, tmp_path):
    good, bad = shared / "signs/gtsdb/val/00640.webp", tmp_path / "bad.jpg"
    bad.write_text("no picture")
    result = tsr("detect", bad, good, good, "--json", "--draw", tmp_path / "drawn")
    assert result.returncode == 2
    assert "bad.jpg" in result.stderr and "Traceback" not in result.stderr
    first, second = map(json.loads, result.stdout.splitlines())
    assert first == second and first["file"] == str(good)
    (limit,) = (each for each in first["detections"] if each["label"] == "274-70")
    assert set(limit) == {"kind", "label", "score", "box"}
    assert len(list((tmp_path / "drawn").iterdir())) == 2


def test_the_classic_backend_is_refused(tsr):
    result = tsr("detect", "any.png", "--backend", "classic")
    assert (result.returncode, result.stdout) == (2, "")
    assert "'classic' is not available" in result.stderr
