import json
from pathlib import Path
from typing import Annotated

import pytest
import typer
from typer.testing import CliRunner

from tsr_common.errors import InputError
from tsr_tools.commands import eval_lanes, tune
from tsr_tools.commands.eval import Subjects
from tsr_tools.configuration import Configuration
from tsr_tools.evaluation.subject import (
    ConfigOption,
    Split,
    SplitOption,
    stage_parameters,
    write_results,
)
from tsr_tools.evaluation.tracking import lane_accuracy

VARY = ("--vary", "tracker.confirm_after=0:1")


@pytest.fixture
def calls(monkeypatch, tmp_path):
    """Replaces `tsr eval lanes` by a subject that costs nothing, and lists its splits."""
    app, splits = typer.Typer(), []

    @app.command()
    def lanes(
        out: Annotated[Path, typer.Option()],
        best: float = 0.5,
        interrupt_at: int = -1,
        config: ConfigOption = None,
        split: SplitOption = Split.VAL,
    ):
        if len(splits) == interrupt_at:
            raise KeyboardInterrupt
        splits.append(split.value)
        value = stage_parameters(config, "tracker").confirm_after
        if value > 0.9:
            raise InputError("too late")
        write_results({"error": abs(value - best) + (split is Split.VAL), "delay": value}, out)

    monkeypatch.setattr(eval_lanes, "app", app)
    monkeypatch.chdir(tmp_path)
    return splits


def run(*arguments):
    return CliRunner().invoke(tune.app, ["lanes", *arguments], catch_exceptions=False)


def tuned(path):
    return Configuration.load(path).parameters("tracker")


def test_it_tunes_on_train_scores_val_and_keeps_the_users_settings(calls, caplog):
    Path("my.yaml").write_text("tracker: {calibration: ü.yaml}\nflow: {enabled: false}\n", "utf-8")
    run(*VARY, "--minimize", "error", "--evaluations", "40", "--best", "0.7", "--config", "my.yaml")
    written = Path("out/tune/lanes-1/parameters.yaml")
    assert tuned(written).confirm_after == pytest.approx(0.7, abs=0.03)
    assert tuned(written).calibration == str(Path("ü.yaml").absolute())
    assert not Configuration.load(written).enabled("flow")
    assert set(calls[:-2]) == {"train"} and calls[-2:] == ["val", "val"]
    sets = json.loads(written.with_name("results.json").read_text())["sets"]
    assert sets["start"]["val"] == {"error": pytest.approx(1.52)}
    assert "spoils" not in caplog.text


def test_tuning_on_val_is_warned_of(calls, caplog):
    run(*VARY, "--minimize", "error", "--evaluations", "3", "--split", "val")
    assert set(calls) == {"val"} and "spoils" in caplog.text


def test_two_measures_give_a_file_for_each_trade_off(calls):
    run(*VARY, "--minimize", "delay", "--minimize", "error", "--evaluations", "20", "--out", "o")
    sets = json.loads(Path("o/results.json").read_text())["sets"]
    files = [name for name in sets if name != "start"]
    assert sorted(files) == sorted(path.name for path in Path("o").glob("*.yaml"))
    delays = [tuned(Path("o", name)).confirm_after for name in files]
    assert len(delays) > 3 and delays == sorted(delays) and delays[-2] < 0.5


def test_an_interrupted_search_keeps_its_best_and_no_later_one_overwrites_it(calls):
    arguments = (*VARY, "--maximize", "delay", "--out", "o")
    assert run(*arguments, "--interrupt-at", "12").exit_code == 130
    assert tuned("o/parameters.yaml").confirm_after > 0.18
    with pytest.raises(InputError, match="new or empty folder"):
        run(*arguments)


def test_a_wrong_measure_stops_before_anything_is_written(calls):
    with pytest.raises(InputError, match="did you mean 'error'"):
        run(*VARY, "--minimize", "eror")
    assert not Path("out").exists()
    assert "error\t0.32" in run("--list").stdout


# These two measure a model alone, with no stage that has parameters.
@pytest.mark.parametrize("name", sorted(set(Subjects.names) - {"signs", "labelling"}))
def test_every_subject_with_parameters_can_be_tuned(name):
    options = {option for each in Subjects().get_command(None, name).params for option in each.opts}
    assert {"--config", "--out"} <= options


@pytest.mark.slow
def test_a_real_subject_feels_its_parameters(tmp_path):
    vary = ("--vary", "lane_assigner.overhead_height=2:9")
    measure = ("--maximize", "sign_to_lane_simulated.*.all.share")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(lane_accuracy, "CONDITIONS", {"lanes": {}})
        run(*vary, *measure, "--scenes", "1", "--evaluations", "4", "--out", str(tmp_path))
    rows = (tmp_path / "trials.csv").read_text().splitlines()[1:]
    assert len({row.split(",")[1] for row in rows}) > 1
