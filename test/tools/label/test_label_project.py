import json
import logging

import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image
from typer.testing import CliRunner

from support.drawn_signs import BOX, limit_scene
from support.made_labels import label_tracks, make_project
from support.runs import write_bag
from tsr_common.errors import InputError
from tsr_common.records import Frame
from tsr_perception.signs.classifier import SignClassifier
from tsr_tools.commands.label import app
from tsr_tools.evaluation.labelling.kernel_learner import KernelLearner, gradient_features
from tsr_tools.label import last_layer
from tsr_tools.label.learners import NetworkLearner, SvmLearner
from tsr_tools.label.project import Project
from tsr_tools.label.selection import Quotas, Strategy
from tsr_tools.label.store import LabelStore
from tsr_tools.review.store import Change
from tsr_tools.training.signs.photos import own_crops


def label(*arguments):
    return CliRunner().invoke(app, [*map(str, arguments)], catch_exceptions=False).stdout


def street(size, shift=0):
    image = np.full((192, 320, 3), limit_scene(70)[0, 0], np.uint8)
    sign = cv2.resize(limit_scene(70), (2 * size, 2 * size), interpolation=cv2.INTER_AREA)
    image[20 : 20 + 2 * size, 150 + shift : 150 + shift + 2 * size] = sign
    return image


def test_a_bag_gives_one_track_for_a_sign_and_nothing_twice(tmp_path):
    steps = [*range(8), *[8] * 8]  # then the car stands
    frames = [("image", Frame(10**8 * n, street(30 + s, 3 * s))) for n, s in enumerate(steps, 1)]
    arguments = "harvest", write_bag(tmp_path / "bag", frames), "--project", tmp_path / "p"
    assert "added 4 crops, 1 tracks, 4 frames" in label(*arguments, "--min-score", 0.3)
    assert "added 0 crops" in label(*arguments, "--min-score", 0.3)


def test_photos_keep_their_geotags_and_a_broken_one_is_skipped(tmp_path, caplog):
    (tmp_path / "photos/day 1").mkdir(parents=True)
    exif = Image.Exif()
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (49.0, 30.0, 0.0), 3: "W", 4: (8.0, 15.0, 36.0)}
    Image.fromarray(street(40)[..., ::-1]).save(tmp_path / "photos/day 1/a.JPG", exif=exif)
    cv2.imwrite(str(tmp_path / "photos/b.png"), street(30))
    (tmp_path / "photos/c.jpg").write_text("broken")
    with caplog.at_level(logging.WARNING):
        label("harvest", tmp_path / "photos", "--project", tmp_path / "p")
    assert "c.jpg" in caplog.text
    with LabelStore.existing(tmp_path / "p") as store:
        places = store.database.execute("SELECT latitude, longitude FROM frames").fetchall()
    assert places == [(None, None), (49.5, pytest.approx(-8.26))]


@pytest.mark.parametrize("learner", [NetworkLearner, SvmLearner])
def test_a_batch_has_the_proposed_classes_and_no_labelled_crop(tmp_path, learner):
    with make_project(tmp_path, [30, 50, 70]) as store:
        store.decide([Change(1, 0, "unsure"), Change(2, 0, "274-30")])
        project = Project(store, learner, None)
        proposed = project.choose_batch(9, Strategy.TPCB_ADR, Quotas(per_track=1), seed=0)
    assert sorted(proposed) == ["274-50", "274-70"]


@pytest.mark.slow
def test_retraining_learns_forgets_nothing_and_keeps_the_better_model(tmp_path, monkeypatch):
    monkeypatch.setattr(last_layer, "_STAND_INS_PER_CLASS", 4)
    monkeypatch.setattr(last_layer, "_ITERATIONS", 15)
    with make_project(tmp_path, [75] * 9) as store:  # no such sign exists, so the model cannot know
        label_tracks(store, lambda _: "275-70")
        project = Project(store, NetworkLearner, None)
        better = project.retrain()
        assert (better.before, better.after) == (0.0, 1.0)
        assert {crop.source for crop in better.held_out} == {"3", "6", "9"}
        assert not {crop.source for crop in better.taught} & {"3", "6", "9"}
        classifier, learnt = SignClassifier(better.model), better.model.read_bytes()
        answers = [classifier.classify(limit_scene(n), [BOX])[0].label for n in (75, 30, 80, 120)]
        assert answers == ["275-70", "274-30", "274-80", "274-120"]

        label_tracks(store, lambda track: "205" if track % 3 else "275-70")
        worse = project.retrain()
    assert (worse.before, worse.after, worse.model) == (1.0, 0.0, None)
    assert project.model.read_bytes() == learnt


@pytest.mark.slow
def test_the_classic_backend_is_retrained_too(tmp_path):
    with make_project(tmp_path, [75] * 3, views=3) as store:
        label_tracks(store, lambda _: "274-5")
        result = Project(store, SvmLearner, None).retrain()
    assert (result.before, result.after) == (0.0, 1.0)
    assert result.model == tmp_path / "classic_signs.npz"


def test_the_export_is_coco_and_crops_for_training(tmp_path):
    with make_project(tmp_path, [30, 50, 70], views=1) as store:
        label_tracks(store, {1: "274-30", 2: "background", 3: "unsure"}.get)
    assert "1 annotations in 2 images" in label(
        "export", "--project", tmp_path, "--out", tmp_path / "o"
    )
    coco = json.loads((tmp_path / "o/annotations.json").read_text())
    (annotation,), image = coco["annotations"], coco["images"][0]
    names = {category["id"]: category["name"] for category in coco["categories"]}
    assert (names[annotation["category_id"]], annotation["image_id"]) == ("274-30", image["id"])
    assert annotation["bbox"] == pytest.approx([100, 100, 200, 200], abs=10)
    picture = cv2.imread(str(tmp_path / "o/images" / image["file_name"]))
    assert picture.shape[:2] == (image["height"], image["width"])
    assert [crop.label for crop in own_crops(tmp_path / "o/crops")] == ["274-30", "background"]
    with pytest.raises(InputError, match="exists already"):
        label("export", "--project", tmp_path, "--out", tmp_path / "o")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["choose", "--project", "none"], "begin with `tsr label harvest`"),
        (["harvest", "none.mp4"], "none.mp4: no such file"),
        (["page"], "no batch yet"),
        (["retrain"], "0 labelled crops"),
        (["retrain", "--backend", "clasic"], "did you mean 'classic'"),
        (["export", "--out", "o"], "no labels yet"),
    ],
)
def test_a_step_out_of_turn_says_what_to_do(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    with make_project(tmp_path / "labels", [30], views=1), pytest.raises(InputError, match=cause):
        label(*arguments)


def test_the_curves_learner_knows_only_what_it_is_taught(tmp_path):
    with make_project(tmp_path, [30, 70, 120], views=4) as store:
        points = gradient_features([store.crop(n) for n in range(1, 13)]).astype(np.float32)
    points -= points.mean(axis=0)
    points *= 1.5**0.5 / np.linalg.norm(points, axis=1, keepdims=True)
    taught = [0, 1, 2, 4, 5, 6]
    learner = KernelLearner(points[taught], np.repeat(["a", "b"], 3))
    classes, confidences = learner.predict(points[[3, 7, 11]])
    assert classes[:2].tolist() == ["a", "b"]
    assert confidences[2] < confidences[:2].min()
