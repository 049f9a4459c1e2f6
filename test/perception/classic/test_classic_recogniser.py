import cv2
import numpy as np
import pytest

from support.drawn_signs import BOX, limit_scene
from tsr_common.errors import InputError
from tsr_common.images import read_image
from tsr_perception.classic import model_file
from tsr_perception.classic.light_classifier import ClassicLightClassifier
from tsr_perception.classic.sign_classifier import SHIPPED_MODEL, ClassicSignClassifier
from tsr_perception.detection.boxes import iou
from tsr_perception.detection.parameters import DetectorParameters
from tsr_perception.detection.stage import DetectorStage
from tsr_tools.datasets import kitti_objects, lights


@pytest.fixture(scope="module")
def stage():
    return DetectorStage(DetectorParameters(backend="classic"))


@pytest.fixture(scope="module")
def classifier(stage):
    return stage.recogniser.signs


@pytest.mark.parametrize("kmh", [40, 50, 80, 100])
def test_a_limit_is_named(classifier, kmh):
    (answer,) = classifier.classify(limit_scene(kmh), [BOX])
    assert answer.label == f"274-{kmh}" and not answer.variable


def test_branches_that_were_not_taken_keep_their_mass_as_disjoint_sets(classifier):
    scenes = [limit_scene(kmh, led)[80:320, 80:320] for kmh in (60, 120) for led in (False, True)]
    sizes = [(side, side) for side in (6, 8, 10, 12, 14)]
    far = [
        cv2.resize(each, size, interpolation=cv2.INTER_AREA) for each in scenes for size in sizes
    ]
    answers = classifier.classify_crops(far)
    for answer in answers:
        labels = [label for each in answer.masses for label in each.labels]
        assert len(labels) == len(set(labels))
        assert sum(each.mass for each in answer.masses) + answer.background <= 1
    tree = classifier.hierarchy
    branches = [{name.split()[0] for name in tree.classes(n)} - {"unknown"} for n in tree.nodes]
    sets = [set(each.labels) for a in answers for each in a.masses if len(each.labels) > 1]
    assert sets and all(each in branches for each in sets)


def test_a_blank_crop_is_unknown(classifier):
    crops = [np.full((40, 40, 3), 90, np.uint8), np.zeros((1, 1, 3), np.uint8)]
    assert [each.label for each in classifier.classify_crops(crops)] == ["unknown"] * 2
    assert len(classifier.features(crops)) == 2


def test_the_limit_70_of_the_drive_is_read(stage, shared):
    video = cv2.VideoCapture(str(shared / "drives/kitti_0930_0016/video.mp4"))
    frames = [video.read()[1] for _ in range(9)]
    video.release()
    for frame in frames[::4]:
        limits = [each for each in stage.detect(frame) if each.label.startswith("274")]
        assert [each.label for each in limits] == ["274-70"]
    assert iou([limits[0].box], [(977, 78, 1020, 118)]) > 0.7


def test_a_large_picture_is_searched_smaller_and_answered_in_its_own_pixels(stage, shared):
    image = read_image(shared / "signs/gtsdb/val/00640.webp")
    small, large = (
        next(each.box for each in stage.detect(picture) if each.label == "274-70")
        for picture in (image, cv2.resize(image, None, fx=2, fy=2))
    )
    assert iou([np.multiply(small, 2)], [large]) > 0.8


def test_road_users_come_through_the_same_stage(stage, shared):
    frames = kitti_objects.load_objects(shared)
    for kind, name in (("vehicle", "Car"), ("pedestrian", "Pedestrian")):
        near = [
            (path, each.box)
            for path, objects in frames.items()
            for each in objects
            if each.name == name and not each.occlusion and 50 < each.box[3] - each.box[1] < 130
        ]
        hits = [
            iou([box], [d.box for d in stage.detect(read_image(path)) if d.kind == kind]) > 0.5
            for path, box in near[:6]
        ]
        assert sum(each.any() for each in hits) >= 3


def test_the_states_of_real_signals_are_read(shared):
    crops = [c for c in lights.load_crops(shared, "val") if c.state in ("red", "green")]
    crops = [crop for crop in crops if crop.source == "gtsdb"]
    answers = ClassicLightClassifier().classify_crops([crop.image for crop in crops])
    pairs = [(crop.state, answer.label) for crop, answer in zip(crops, answers, strict=True)]
    assert ("red", "green") not in pairs
    assert np.mean([truth == label for truth, label in pairs]) > 0.85


def test_the_shipped_models_stay_small():
    assert 0 < sum(p.stat().st_size for p in model_file.MODELS.glob("classic_*")) <= 5_000_000


def test_a_pickle_in_a_model_is_never_run(tmp_path):
    class Trap:
        def __reduce__(self):
            return (tmp_path / "ran").touch, ()

    model_file.write_model(tmp_path / "a.npz", "signs", {}, {"trap": np.array([Trap()])})
    with pytest.raises(InputError, match=r"a\.npz: damaged"):
        ClassicSignClassifier(tmp_path / "a.npz")
    assert not (tmp_path / "ran").exists()


def test_a_wrong_model_file_is_explained(tmp_path):
    (tmp_path / "cut.npz").write_bytes(SHIPPED_MODEL.read_bytes()[:5000])
    model_file.write_model(tmp_path / "new.npz", "signs", {"format_version": 2}, {})
    for path, message in (
        (tmp_path / "absent.npz", "No such file"),
        (tmp_path / "cut.npz", "damaged"),
        (tmp_path / "new.npz", "has model format 2"),
        (model_file.MODELS / "signs.onnx", "classic backend reads .npz"),
        (model_file.shipped("lights"), "holds a model for 'lights'"),
    ):
        with pytest.raises(InputError, match=f"{path.name}: .*{message}"):
            ClassicSignClassifier(path)
    with pytest.raises(InputError, match="not a folder with models"):
        DetectorStage(DetectorParameters(backend="classic", detector_model=str(tmp_path)))
